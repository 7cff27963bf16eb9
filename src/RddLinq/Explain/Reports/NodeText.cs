using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Naming;
using RddLinq.Explain.CSharp;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq.Explain.Reports;

/// <summary>Writes a node of a plan as one line that starts with its name.</summary>
/// <param name="values">The execution's slots, for the arguments and sources that plans show.</param>
internal sealed class NodeText(IReadOnlyList<object?> values, ColumnLabels labels)
{
    /// <summary>A file's row with more columns than this is built from "...".</summary>
    private const int MaxColumnsSpelledOut = 4;

    private readonly Dictionary<INestedQuery, int> numbers = [];

    /// <summary>The plans that the lines so far have referred to; the first is number 1.</summary>
    public List<INestedQuery> Nested { get; } = [];

    /// <summary>Whether the column is the state that notes where a group first appeared.</summary>
    public static bool IsBookkeeping(Column state) =>
        state.Type.IsGenericType && state.Type.GetGenericTypeDefinition() == typeof(Execution.Aggregates.EarliestState<,>);

    public string NameOf(INestedQuery query)
    {
        if (numbers.TryAdd(query, Nested.Count + 1))
        {
            Nested.Add(query);
        }

        return $"subquery{numbers[query]}";
    }

    public string Code(Expression expression) => new ExpressionWriter(Atom).Write(labels.Expand(expression).Rewrite(WithoutGroupWrapper));

    /// <returns>Null for a node that does nothing that a reader would miss.</returns>
    public string? Of(PlanNode node) => node switch
    {
        Result => null,
        Scan scan => Scan(scan),
        Filter when Postponed.IsCheck(node) => "Throw for a row that failed and was not passed over",
        Filter filter => $"Filter {Lambda(filter.Predicate)}",
        Project project => project.Bindings.Any(labels.IsShown) ? $"Project {List(project.Bindings.Where(labels.IsShown), Binding, "; ")}" : null,
        Expand expand => $"Expand {Lambda(expand.Collection)}{As(expand.Item)}",
        Number => "Number rows, to restore their order later",
        Join join => Join(join),
        Aggregate aggregate => Aggregate(aggregate),
        Group group => $"Group {Code(group.Element)}{Keys(group)} into {labels.Of(group.Elements)}",
        FoldByKey fold =>
            $"Fold {Code(fold.Element)}{Keys(fold)}: ({labels.Of(fold.State)}, {labels.Of(fold.Item)}) => {Code(fold.Step)}, from {Code(fold.Seed)}",
        Distinct distinct => $"Distinct{Keys(distinct)}",
        Sort { RestoresOrder: true, Limit: null } => "Sort back into LINQ's order",
        Sort sort => $"{(sort.Limit is null ? "Sort" : $"TopK {Count(sort.Limit)}")} {SortKeys(sort)}",
        Positional { Kind: PositionalKind.Index } index => $"Index{As(index.Index!)}",
        Positional { Kind: PositionalKind.Running } => "Mark the rows whose order depends on a sort key that threw",
        Positional { Argument: { } argument } positional => $"{positional.Kind} {(argument.Type == typeof(bool) ? Lambda(argument) : Count(argument))}",
        Positional positional => positional.Kind.ToString(),
        WholeRows { Kind: WholeRowsKind.Step, Argument: Slot step } whole => ((PartitionStep)values[step.Index]!).Description + As(whole.Row),
        WholeRows whole => (whole.Argument is null or DefaultExpression ? whole.Kind.ToString() : $"{whole.Kind} {Code(whole.Argument)}") + As(whole.Row),
        Reuse reuse => $"Reuse {NameOf(reuse.Query)}{As(reuse.Row)}",
        _ => node.ToString(),
    };

    /// <summary>What a reader should know of a node, wherever it is shown.</summary>
    public static string? NoteOn(PlanNode? node) => node switch
    {
        Filter { Role: FilterRole.Tentative } => "early; checked again later",
        Project project when project.Bindings.All(ColumnLabels.IsReadEarly) => "read early, so that whole rows are not stored",
        Aggregate { PerPartition: true } => "in each partition",
        _ => null,
    };

    private static string List<T>(IEnumerable<T> items, Func<T, string> write, string separator = ", ") => string.Join(separator, items.Select(write));

    /// <summary>How a group's elements are wrapped is of no interest to a reader.</summary>
    private static Expression? WithoutGroupWrapper(Expression node) => GroupJoins.Unwrap(node) is Column elements ? new Label(node.Type, elements) : null;

    private static Expression WithoutWidening(Expression value) =>
        value is UnaryExpression { NodeType: ExpressionType.Convert, Operand: var operand } && operand.Type == typeof(int) ? operand : value;

    /// <summary>The text of a node that only plans have.</summary>
    private string? Atom(Expression node) => node switch
    {
        Label label => labels.Of(label.Column),
        Column column => labels.Of(column),
        AggregateValue value => labels.Of(value.State),
        Slot { Name: { } name } => name,
        Slot slot => slot.Index < values.Count && (values[slot.Index] is null or Range or Index || KeyTypes.IsPlain(values[slot.Index]!.GetType()))
            ? Literals.Of(values[slot.Index])
            : $"<{TypeNames.Of(slot.Type)}>",
        Subquery { Plan: null } once => $"once({Code(once.Finish.Body)})",
        Subquery subquery => NameOf(subquery),
        _ => null,
    };

    private string As(Column column) => labels.IsMentioned(column) ? $" as {labels.Of(column)}" : "";

    private string Lambda(Expression body, string? code = null)
    {
        var parameters = labels.Expand(body).Columns().OrderBy(labels.Age).Select(labels.VariableOf).Distinct().ToList();
        return $"{parameters switch { [] => "_", [var only] => only, _ => $"({string.Join(", ", parameters)})" }} => {code ?? Code(body)}";
    }

    private string Binding(Binding binding) => ColumnLabels.IsReadEarly(binding) ? Lambda(binding.Value)
        : !labels.BuildsFileRow(binding) ? Lambda(labels.ValueOf(binding)) + As(binding.Column)
        : Lambda(binding.Value, binding.Value.Columns().Count > MaxColumnsSpelledOut ? $"new {TypeNames.Of(binding.Column.Type)}(...)" : null);

    private string Count(Expression count) => count switch
    {
        ConstantExpression { Value: long literal } => literal.ToString(System.Globalization.CultureInfo.InvariantCulture),
        UnaryExpression { NodeType: ExpressionType.Convert } widened => Code(widened.Operand),
        _ => Code(count),
    };

    private string Using(Expression? comparer) => comparer switch
    {
        null => "",
        ConstantExpression => " using StringComparer.Ordinal",
        _ => $" using {Code(comparer)}",
    };

    private string SortKeys(Sort sort)
    {
        var mayHavePosition = sort.RestoresOrder || sort.Keys.Length > 1;
        var keys = sort.Keys.Where(key => !(mayHavePosition && key.Value is Column { Name: "position" } && key.Value.Type == typeof(long))).ToList();
        var text = List(keys, key => Code(key.Value) + (key.Descending ? " descending" : "") + Using(key.Comparer));
        return keys.Count == 0 ? "in LINQ's order" : keys.Count < sort.Keys.Length ? $"by {text}, then in LINQ's order" : $"by {text}";
    }

    private string Keys(KeyedNode node) => node.Keys.IsEmpty ? "" : $" by {List(node.Keys, key =>
    {
        var code = Code(key.Value);
        var isObvious = node is Group or Distinct || code.Split('.')[^1] == labels.Of(key.Column);
        return code + Using(key.Comparer) + (isObvious ? "" : As(key.Column));
    })}";

    private string Aggregate(Aggregate aggregate) =>
        $"Aggregate{Keys(aggregate)}{(aggregate.Calls.IsEmpty ? "" : aggregate.IsTotal ? " " : ": ")}{List(aggregate.Calls, Call)}";

    private string Call(AggregateCall call)
    {
        if (IsBookkeeping(call.State))
        {
            return "first position";
        }

        var selected = call.Spec.Steps.OfType<LetStep>().Reverse().ToList();
        string Inlined(Expression value) => Code(selected.Aggregate(value, (inner, let) => inner.Replace(let.Column, let.Value)));
        var filters = call.Spec.Steps.OfType<WhereStep>().Where(where => where.Predicate is not ConstantExpression).ToList();
        var arguments = List(call.Spec.Arguments, argument => Inlined(call.Function is "Sum" or "Average" ? WithoutWidening(argument) : argument));
        var name = labels.IsMentioned(call.State) ? $"{labels.Of(call.State)} = " : "";
        return $"{name}{call.Function}({arguments}){(filters.Count == 0 ? "" : $" where {List(filters, where => Inlined(where.Predicate), " && ")}")}";
    }

    private string Join(Join join)
    {
        var conditions = join.Keys.Select(key => $"{Code(key.Left)} equals {Code(key.Right)}{Using(key.Comparer)}")
            .Concat(join.Residual is null ? [] : [Code(join.Residual)]).ToList();
        var marks = join.Matched is { } matched && labels.IsMentioned(matched) ? $", marking {labels.Of(matched)}" : "";
        var kind = join.TakesFirst ? " left, first match," : join.Kind == JoinKind.Left ? " left" : "";
        return $"Join{kind} {(conditions.Count == 0 ? "every pair" : $"on {string.Join(" and ", conditions)}")}{marks}";
    }

    private string Scan(Scan scan)
    {
        var source = values[scan.Source.Index] is OpenedSource opened ? opened.Source.Description : scan.Source.Name ?? "collection";
        source = source is "array" or "list" or "sequence" or "async sequence" ? $"{source} of {TypeNames.Of(scan.RowType)}" : source;
        if (scan.Row is not null)
        {
            return $"Scan {source}{As(scan.Row)}";
        }

        var name = scan.Fields.IsEmpty ? "" : $" as {labels.VariableOf(scan.Fields[0].Column)}";
        var fields = scan.Fields.IsEmpty ? "none" : List(scan.Fields, field => scan.Table!.Fields[field.Index].Name!);
        var bounds = List(scan.Bounds, bound => Code(Expression.MakeBinary(bound.Comparison, bound.Field.Column, bound.Value)), " && ");
        return $"Scan {source}{name}, columns: {fields}{(scan.Bounds.IsEmpty ? "" : $"; skips row groups without {bounds}")}";
    }

    /// <summary>A column under another static type.</summary>
    private sealed class Label(Type type, Column column) : Expression
    {
        public Column Column => column;

        public override Type Type => type;

        public override ExpressionType NodeType => ExpressionType.Extension;

        protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
    }
}
