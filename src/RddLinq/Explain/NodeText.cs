using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq.Explain;

/// <summary>Writes a node of a plan as one line that starts with its name.</summary>
/// <param name="values">The execution's slots, for the arguments and sources that plans show.</param>
internal sealed class NodeText(IReadOnlyList<object?> values)
{
    private readonly Dictionary<INestedQuery, int> nested = [];

    /// <summary>The plans that the lines so far have referred to, by the number that they gave them.</summary>
    public IReadOnlyDictionary<INestedQuery, int> Nested => nested;

    public string Code(Expression expression) => CSharpPrinter.Print(expression.Rewrite(Simplify), node => node switch
    {
        Column column => Name(column),
        AggregateValue value => Name(value.State),
        Slot { Name: { } name } => name,
        Slot slot => slot.Index < values.Count && (values[slot.Index] is null or Range or Index || KeyTypes.IsPlain(values[slot.Index]!.GetType()))
            ? CSharpPrinter.Literal(values[slot.Index])
            : $"<{CSharpPrinter.TypeName(slot.Type)}>",
        Subquery { Plan: null } once => $"once({Code(once.Finish.Body)})",
        Subquery subquery => $"subquery{NumberOf(subquery)}",
        _ => null,
    });

    public string Of(PlanNode node) => node switch
    {
        Scan scan => Scan(scan),
        Filter filter => $"Filter {Lambda(filter.Predicate)}{(filter.Role == FilterRole.Tentative ? "  (early; checked again later)" : "")}",
        Project project => $"Project {List(project.Bindings, binding => binding.Column.Name is null ? Lambda(binding.Value) : $"{Lambda(binding.Value)} as {Name(binding.Column)}", "; ")}",
        Expand expand => $"Expand {Lambda(expand.Collection)} as {Name(expand.Item)}",
        Number => "Number rows, to restore their order later",
        Unordered => "Unordered",
        Join join => Join(join),
        Aggregate aggregate => $"Aggregate{Keys(aggregate)}{(aggregate.Calls.IsEmpty ? "" : aggregate.IsTotal ? " " : ": ")}{List(aggregate.Calls, Call)}{(aggregate.PerPartition ? "  (in each partition)" : "")}",
        Group group => $"Group {Code(group.Element)}{Keys(group)}",
        FoldByKey fold => $"Fold{Keys(fold)}: ({Name(fold.State)}, {Name(fold.Item)}) => {Code(fold.Step)}, from {Code(fold.Seed)}",
        Distinct distinct => $"Distinct{Keys(distinct)}",
        Sort { RestoresOrder: true, Limit: null } => "Sort back into LINQ's order",
        Sort sort => $"{(sort.Limit is null ? "Sort" : $"TopK {Count(sort.Limit)}")} by {List(sort.Keys, key => Code(key.Value) + (key.Descending ? " descending" : "") + Using(key.Comparer))}",
        Positional { Kind: PositionalKind.Index } index => $"Index as {Name(index.Index!)}",
        Positional { Argument: { } argument } positional => $"{positional.Kind} {(argument.Type == typeof(bool) ? Lambda(argument) : Count(argument))}",
        Positional positional => positional.Kind.ToString(),
        WholeRows { Kind: WholeRowsKind.Step, Argument: Slot step } => ((PartitionStep)values[step.Index]!).Description,
        WholeRows whole => whole.Argument is null or DefaultExpression ? whole.Kind.ToString() : $"{whole.Kind} {Code(whole.Argument)}",
        Reuse reuse => $"Reuse subquery{NumberOf(reuse.Query)} as {Name(reuse.Row)}",
        _ => node.ToString(),
    };

    private static string Name(Column column) => column.Name ?? "row";

    private static string List<T>(IEnumerable<T> items, Func<T, string> write, string separator = ", ") => string.Join(separator, items.Select(write));

    /// <summary>How a group's elements are wrapped is of no interest to a reader.</summary>
    private static Expression? Simplify(Expression node) => GroupJoins.Unwrap(node) is Column elements ? new Column(node.Type, elements.Name) : null;

    private int NumberOf(INestedQuery query) => nested.TryGetValue(query, out var number) ? number : nested[query] = nested.Count + 1;

    /// <summary>A file's column <c>row.Name</c> is shown as a member of the parameter <c>row</c>.</summary>
    private string Lambda(Expression body)
    {
        var parameters = body.Columns().Select(column => Name(column).Split('.')[0]).Distinct().ToList();
        return $"{(parameters is [var only] ? only : $"({string.Join(", ", parameters)})")} => {Code(body)}";
    }

    private string Count(Expression count) => Code(count.Rewrite(node => node is ConstantExpression { Value: long literal } ? Expression.Constant((int)literal).As(typeof(long)) : null) is UnaryExpression widened ? widened.Operand : count);

    private string Using(Expression? comparer) => comparer switch
    {
        null => "",
        ConstantExpression => " using StringComparer.Ordinal",
        _ => $" using {Code(comparer)}",
    };

    private string Keys(KeyedNode node) => node.Keys.IsEmpty ? "" : $" by {List(node.Keys, key => Code(key.Value) + Using(key.Comparer))}";

    private string Call(AggregateCall call)
    {
        var selected = call.Spec.Steps.OfType<LetStep>().Reverse().ToList();
        string Inlined(Expression value) => Code(selected.Aggregate(value, (inner, let) => inner.Replace(let.Column, let.Value)));
        var filters = call.Spec.Steps.OfType<WhereStep>().Where(where => where.Predicate is not ConstantExpression).ToList();
        var arguments = call.Function == "Earliest" ? "position" : List(call.Spec.Arguments, argument => Inlined(argument is UnaryExpression { NodeType: ExpressionType.Convert } widened && call.Function is "Sum" or "Average" && widened.Operand.Type == typeof(int) ? widened.Operand : argument));
        return $"{Name(call.State)} = {call.Function}({arguments}){(filters.Count == 0 ? "" : $" where {List(filters, where => Inlined(where.Predicate), " && ")}")}";
    }

    private string Join(Join join)
    {
        var kind = join.Kind switch
        {
            JoinKind.Left => " left",
            JoinKind.Mark => $" marking {Name(join.Matched!)}",
            _ => "",
        };
        var conditions = join.Keys.Select(key => $"{Code(key.Left)} equals {Code(key.Right)}{Using(key.Comparer)}").Concat(join.Residual is null ? [] : [Code(join.Residual)]).ToList();
        return $"Join{kind} {(conditions.Count == 0 ? "every pair" : $"on {string.Join(" and ", conditions)}")}";
    }

    private string Scan(Scan scan)
    {
        var source = values[scan.Source.Index] is OpenedSource opened ? opened.Source.Description : scan.Source.Name ?? "collection";
        source = source is "array" or "list" or "sequence" or "async sequence" ? $"{source} of {CSharpPrinter.TypeName(scan.RowType)}" : source;
        var fields = scan.Fields.IsEmpty ? "none" : List(scan.Fields, field => scan.Table!.Fields[field.Index].Name!);
        var bounds = List(scan.Bounds, bound => Code(Expression.MakeBinary(bound.Comparison, bound.Field.Column, bound.Value)), " && ");
        return scan.Row is not null ? $"Scan {source} as {Name(scan.Row)}" : $"Scan {source}, columns: {fields}{(scan.Bounds.IsEmpty ? "" : $"; skips row groups without {bounds}")}";
    }
}
