using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Logical;
using RddLinq.Optimizer;
using RddLinq.Parsing;
using RddLinq.Physical;

namespace RddLinq.Queries;

/// <summary>A query taken all the way from its tree to its physical plan. It holds no user data, so it can be cached.</summary>
internal sealed class CompiledQuery
{
    private readonly (int Slot, PlannedValue Value)[] subqueries;
    private readonly int slotCount;
    private readonly KeptTypes kept;
    private readonly bool areRowsCheap;
    private readonly bool handsOutGroups;
    private readonly List<Slot> captures;
    private readonly string? writtenVariable;

    /// <param name="firings">Receives what each rule did, if it is to be shown.</param>
    public CompiledQuery(Expression query, Parameterizer walk, PlanSettings settings, List<RuleFiring>? firings = null)
    {
        var (tree, contents) = walk.Rewrite(query);
        var (slots, facts) = (new SlotCounter(walk.Values.Count), new Facts(walk.Values));
        IsSequential = walk.SharesVariable;
        var seesLayout = settings.Needs.Layout || walk.Values.Exists(value => value is PartitionStep);
        Logical = new Lowering(slots, facts, contents, IsSequential) { SeesLayout = seesLayout }.Lower(tree, settings.Needs);

        Counters = settings.CountsRows ? new(ReferenceEqualityComparer.Instance) : null;
        var disabled = settings.DisabledRules.Split(',').ToHashSet();
        Result Optimize(Result plan) => settings.Optimize && !IsSequential ? RuleDriver.Optimize(plan, facts, slots, disabled, firings) : plan;
        var planner = new PhysicalPlanner(facts, slots, Optimize, settings.CollideHashes) { Counters = Counters };
        Root = planner.Plan(Logical.Plan, Logical.Finish, Logical.Destination);
        (Optimized, Stages, Assumptions, slotCount) = (planner.Optimized, planner.Stages, facts.Assumptions, slots.Count);
        subqueries = [.. planner.Subqueries.Select(pair => (pair.Key.Slot.Index, (PlannedValue)pair.Value))];
        var keyTypes = planner.Compared.ByEquality.Union(walk.Values.OfType<PartitionStep>().Select(step => step.KeyType).OfType<Type>());
        kept = KeptTypes.Of(contents.OwnedTypes, keyTypes.Union(planner.Compared.ByComparer), keyTypes, contents.StreamedTypes, contents.CapturedTypes);
        (captures, writtenVariable) = (contents.NamedSlots, walk.WrittenVariable);
        areRowsCheap = !Optimized.Values.SelectMany(Plans.Nodes).Any(IsCostly);
        handsOutGroups = (settings.Needs.Demand != Demand.All || settings.Needs.Layout) && Root.Rows is { } rows && TypeFacts.MayHoldAnything(rows.RowType);
    }

    public LogicalQuery Logical { get; }

    /// <summary>The optimized form of the logical plan, and of each plan nested in it.</summary>
    public IReadOnlyDictionary<Result, Result> Optimized { get; }

    public IReadOnlyList<StageOutline> Stages { get; }

    /// <summary>The counter of each node that has one. Null unless the plan counts rows.</summary>
    public Dictionary<PlanNode, int>? Counters { get; }

    public PlannedQuery Root { get; }

    public Assumptions Assumptions { get; }

    /// <summary>A lambda writes a variable that it captured, so the query runs on one thread, as written.</summary>
    public bool IsSequential { get; }

    public Bindings Bind(List<object?> values)
    {
        var all = new object?[slotCount];
        values.CopyTo(all);
        return new Bindings(all, kept, areRowsCheap, IsSequential, handsOutGroups);
    }

    /// <summary>Fills in the subqueries, which run in this scope when they are first needed.</summary>
    public void Start(StageScope scope)
    {
        if (scope.Backend.IsDistributed)
        {
            VerifyCaptures(scope);
        }

        foreach (var (slot, value) in subqueries)
        {
            var once = value.Defer(scope);
            scope.Bindings.Values[slot] = once;
            if (scope.Backend.IsDistributed)
            {
                once.Settle();
            }
        }
    }

    private void VerifyCaptures(StageScope scope)
    {
        if (writtenVariable is not null)
        {
            throw Backend.RefuseAssignment(writtenVariable);
        }

        captures.ForEach(slot => scope.Backend.VerifyCapture(slot.Name!, scope[slot]));
        foreach (var step in scope.Bindings.Values.OfType<PartitionStep>())
        {
            scope.Backend.VerifyCapture(step.Description, step);
        }
    }

    private static bool IsCostly(PlanNode node) =>
        node is Expand or Join { Keys: [] } or WholeRows { Kind: WholeRowsKind.Step }
        || node.Expressions.Any(expression =>
            expression.IsOpaque() || expression.Has(part => part is MethodCallExpression call && call.Method.DeclaringType == typeof(Enumerable)));
}
