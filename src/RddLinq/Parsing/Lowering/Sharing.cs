using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq.Parsing;

/// <summary>Decides whether a query that a tree uses more than once is computed once, in full, and stored.</summary>
internal static class Sharing
{
    /// <summary>Repeating a plan this large could make the whole grow exponentially.</summary>
    private const int ManyNodes = 32;

    /// <summary>
    /// A plain scan is better read twice, so that filters can reach it. So is a query of which only a part may be needed. One
    /// that may never end, or that gives different rows each time, must be.
    /// </summary>
    /// <param name="operators">The names of all the operators in the tree.</param>
    public static bool IsWorthIt(Rows rows, Facts facts, IReadOnlySet<string> operators)
    {
        var nodes = rows.Plan.Nodes().ToList();
        var expressions = nodes.SelectMany(node => node.Expressions).ToList();
        var isBlocking = nodes.Exists(node => node is Sort or Group or Aggregate or FoldByKey || Shuffles(node));
        if (expressions.Exists(expression => expression.Has(DiffersEachTime))
            || (!isBlocking && nodes.OfType<Scan>().Any(scan => facts.IsStream(scan) || facts.EstimatedRows(scan) > int.MaxValue)))
        {
            return false;
        }

        if (nodes.Count > ManyNodes)
        {
            return true;
        }

        // LINQ gives each use objects of its own, where Spark reuses what it has shuffled.
        if (!Identities.IsValue(rows.Row.Type) && expressions.Exists(Identities.MayBeNew) && !nodes.Exists(Shuffles))
        {
            return false;
        }

        var isCostly = nodes.Exists(node => node is Join or Distinct) || expressions.Exists(Effects.IsOpaque);
        return isBlocking || (isCostly && !operators.Overlaps(OperatorCall.EarlyExits));
    }

    /// <summary>
    /// The last operators of a shared plan, if something in them may throw; otherwise none. LINQ's shortcuts reach into these, so a
    /// use that takes one computes its own rows.
    /// </summary>
    public static List<PlanNode> FallibleEnd(PlanNode plan, Facts facts)
    {
        var end = plan.Nodes().TakeWhile(node => node is not (Group or Aggregate or FoldByKey or Join)).ToList();
        var definitions = new Definitions(facts, plan);
        return plan.Nodes().Count() > ManyNodes || end.SelectMany(node => node.Expressions).All(expression => definitions.IsSafe(expression)) ? [] : end;
    }

    /// <summary>After a failure, a use reads the plan for itself and may stop before it. Distinct must then pass its rows on as they come.</summary>
    public static Demand DemandOn(PlanNode plan, Facts facts) => FallibleEnd(plan, facts).Exists(node => node is Distinct) ? Demand.Stream : Demand.All;

    private static bool Shuffles(PlanNode node) => node is WholeRows step && step.Traits.HasFlag(StepTraits.Shuffles);

    private static bool DiffersEachTime(Expression node) => node switch
    {
        MethodCallExpression call => KnownMethods.IsVolatile(call.Method),
        MemberExpression { Member: PropertyInfo { GetMethod: { } getter } } => KnownMethods.IsVolatile(getter),
        _ => Identities.IsCreation(node),
    };
}
