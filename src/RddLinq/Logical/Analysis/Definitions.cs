using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;

namespace RddLinq.Logical;

/// <summary>Where each column of a plan comes from, and what follows from that.</summary>
internal sealed class Definitions
{
    private readonly Dictionary<Column, Expression> values = [];
    private readonly Dictionary<Column, Scan> scans = [];
    private readonly HashSet<Column> optional = [];
    private readonly Facts facts;

    public Definitions(Facts facts, params PlanNode[] plans)
    {
        this.facts = facts;
        Array.ForEach(plans, Learn);
    }

    public void Learn(PlanNode plan)
    {
        foreach (var node in plan.Nodes())
        {
            switch (node)
            {
                case Project project:
                    foreach (var binding in project.Bindings)
                    {
                        values[binding.Column] = binding.Value;
                    }

                    break;
                case Scan { Row: { } row } scan:
                    scans[row] = scan;
                    break;
                case Join { Kind: JoinKind.Left } join:
                    optional.UnionWith(join.Right.Output);
                    break;
            }
        }
    }

    public Expression? ValueOf(Column column) => values.GetValueOrDefault(column);

    /// <summary>Whether user code in an expression may change an object that can be reached from these columns.</summary>
    public bool MayChange(Expression code, IEnumerable<Column> columns) =>
        Identities.HandedOut(code) is { Count: > 0 } changed && ObjectsIn(changed).Overlaps(ObjectsIn(columns));

    /// <summary>One may change an object that the other reads, so they must run in the order in which they were written.</summary>
    public bool Interfere(Expression first, Expression second) =>
        (first.IsOpaque() && MayChange(first, Identities.ReadIn(second))) || (second.IsOpaque() && MayChange(second, Identities.ReadIn(first)));

    /// <summary>Nothing stands between the expression and its value: it is pure and cannot throw.</summary>
    /// <param name="alreadyEvaluated">Expressions that have given a value for the same row, which shows what is not null.</param>
    public bool IsSafe(Expression expression, IEnumerable<Expression>? alreadyEvaluated = null)
    {
        // Ruling out the worst first avoids asking about the data where the answer could not help.
        if (Effects.Of(expression, _ => true) != Effect.None)
        {
            return false;
        }

        var proven = alreadyEvaluated?.SelectMany(Effects.Dereferenced).ToList() ?? [];
        return Effects.Of(expression, value => proven.Exists(other => ShapeWriter.AreSame(other, value)) || IsNeverNull(value)) == Effect.None;
    }

    /// <summary>The rows that the expression always looks into and that may be null, as those of a lazy sequence may.</summary>
    public List<Column> DoubtfulRows(Expression expression) =>
        [.. Effects.Dereferenced(expression).OfType<Column>().Distinct().Where(row => !KeyTypes.IsPlain(row.Type) && !IsNeverNull(row))];

    /// <summary>The expression with a default for a row that is null, if that is all that could make it throw; otherwise null.</summary>
    public Expression? ToleratingNullRows(Expression expression)
    {
        var tolerant = DoubtfulRows(expression)
            .Aggregate(expression, (value, row) => Expression.Condition(row.IsNotNull(), value, Expression.Default(value.Type)));
        return IsSafe(tolerant) ? tolerant : null;
    }

    /// <summary>Reading the plan's rows to the end runs no user code, cannot throw, and does end.</summary>
    public bool IsSafeToDrain(PlanNode plan) => plan.Nodes().All(node => node switch
    {
        Scan scan => !facts.IsStream(scan),
        Filter { Role: FilterRole.Tentative } or Reuse => true,
        Expand or FoldByKey or WholeRows { Kind: WholeRowsKind.Step } => false,
        _ => node.Expressions.All(expression => IsSafe(expression)),
    });

    /// <summary>None of the plan's own expressions throws while its rows are read.</summary>
    public bool CannotFail(PlanNode plan) => plan.Nodes().All(node => node switch
    {
        Filter { Role: FilterRole.Tentative } => true,
        Reuse or Expand or FoldByKey or WholeRows { Kind: WholeRowsKind.Step } => false,
        Aggregate aggregate =>
            (aggregate with { Calls = aggregate.Calls.RemoveAll(call => call.Spec.IsGuarded) }).Expressions.All(expression => IsSafe(expression)),
        _ => node.Expressions.All(expression => IsSafe(expression)),
    });

    /// <summary>The columns whose objects can be reached through these, which includes those that they were computed from.</summary>
    private HashSet<Column> ObjectsIn(IEnumerable<Column> columns)
    {
        var (found, pending) = (new HashSet<Column>(), new Stack<Column>(columns));
        while (pending.TryPop(out var column))
        {
            if (!Identities.IsValue(column.Type) && found.Add(column))
            {
                ValueOf(column)?.Columns().ForEach(pending.Push);
            }
        }

        return found;
    }

    private bool IsNeverNull(Expression value)
    {
        for (var hops = 0; hops < 16 && value is Column column && !optional.Contains(column); hops++)
        {
            if (scans.TryGetValue(column, out var scan))
            {
                return scan.Table is not null ? scan.Table.Construct.Body is not ParameterExpression : facts.HasNoNulls(scan);
            }

            if (!values.TryGetValue(column, out var definition))
            {
                return false;
            }

            value = definition.WithoutUpcasts();
        }

        return value is NewExpression or MemberInitExpression or NewArrayExpression or ConstantExpression { Value: not null }
            || (value is MethodCallExpression call && call.Method.DeclaringType == typeof(Execution.Keys.Groups))
            || (value is Slot slot && facts.IsNotNull(slot));
    }
}
