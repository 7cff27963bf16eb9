using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Sorting;
using RddLinq.Logical;

namespace RddLinq.Physical;

/// <summary>Sorts, and the operators that depend on position.</summary>
internal sealed partial class PhysicalPlanner
{
    private const string InOrder = "streamed in order";
    private const string OneThread = "on one thread, because it depends on position; the steps before and after it run in parallel";

    /// <summary>The columns that may fail and that only a sort reads, which a <see cref="LoneRow"/> does without.</summary>
    private readonly HashSet<Column> sortKeys = [];

    private static IEnumerable<Column> FallibleKeys(Sort sort, ImmutableHashSet<Column> used)
    {
        var projections = sort.Input.Nodes().TakeWhile(node => node is Project).Cast<Project>();
        foreach (var binding in projections.SelectMany(project => project.Bindings.Reverse()))
        {
            var (isNeeded, mayFail) = (binding.IsWholeRow || used.Contains(binding.Column), binding.Value.MayFail());
            if (mayFail && !isNeeded)
            {
                yield return binding.Column;
            }

            // The default that stands in for a failed key must not reach the result, or code that could trip over it.
            used = isNeeded || mayFail ? used.Union(binding.Value.Columns()) : used;
        }
    }

    private OpenStage PlanSort(Sort sort, ImmutableHashSet<Column> used, Needs needs)
    {
        sortKeys.UnionWith(sort.Limit is null ? FallibleKeys(sort, used) : []);
        var open = Input(sort, used, needs);
        var columns = Carried(sort, Liveness.UsedBelow(sort, used));
        ImmutableArray<SortField> fields = [.. sort.Keys.Select(key => new SortField(row => Unpacked(key.Value, columns, row), key.Descending, key.Comparer))];
        if (sort.Limit is not null && open.StepCount > 0 && fields is [var first, ..] && first.PrefixOf(sort.Keys[0].Value, out _) is { } prefix)
        {
            open.Then(null, new CutoffStep(prefix, sort.Limit.As(typeof(long))));
        }

        var rows = open.Emit(columns);
        var shape = Generic.New<object>(typeof(SortShape<>), [rows.RowType], fields, sort.Limit is null);
        if (sort.Limit is { } limit)
        {
            open.Lines.Add(new("Partial", sort));
            var stage = EndStage(open, "the best rows of each partition");
            var best = Generic.New<Operator>(typeof(TopKOperator<>), [rows.RowType], rows, shape, new Scalar<long>(limit), stage);
            return OpenStage.Of(best, columns, PlanLine.Read(stage), new PlanLine("Final", sort));
        }

        var sampled = EndStage(open, "stored and sampled");
        var divided = AddStage([PlanLine.Read(sampled)], "shuffle by range of keys");
        return OpenStage.Of(
            Generic.New<Operator>(typeof(SortOperator<>), [rows.RowType], rows, shape, sampled), columns, PlanLine.Read(divided), new PlanLine(null, sort));
    }

    private OpenStage PlanPositional(Positional node, ImmutableHashSet<Column> used, Needs needs)
    {
        var open = Input(node, used, needs);
        var columns = Carried(node.Input, Liveness.UsedBelow(node, used));

        // Counting an array's rows would hide that it is one, and Reverse gives as many as it gets.
        var counters = node.Kind == PositionalKind.Reverse ? open.TakeLoneCounters() : [];
        var rows = open.Emit(columns, limit: node.Kind == PositionalKind.Take ? node.Argument : null);
        var stage = EndStage(open, node.Kind == PositionalKind.Reverse ? "stored backwards, unless it is an array" : InOrder);
        PlanLine[] lines = [PlanLine.Read(stage), new(null, node, node.Kind == PositionalKind.Reverse ? null : OneThread)];
        Type[] type = [rows.RowType];
        switch (node.Kind)
        {
            case PositionalKind.Index or PositionalKind.Running:
                var indexed = node.Kind == PositionalKind.Index
                    ? Make(nameof(OperatorFactory.Index), type, rows, stage)
                    : Make(nameof(OperatorFactory.Running), [rows.RowType, node.Index!.Type], rows, stage, CodeTemplate.Of(
                        Expression.GetFuncType(typeof(object[]), node.Index.Type, rows.RowType, node.Index.Type),
                        inputs => Unpacked(node.Argument!, columns, inputs[1]).Replace(node.Index, inputs[0])));
                var input = new RowInput(indexed.RowType, [node.Index!, .. columns], pair =>
                    [Tuples.Item(pair, 0, 2), .. Tuples.Items(Tuples.Item(pair, 1, 2), columns.Length)]);
                return new OpenStage(indexed, input, lines);
            case PositionalKind.Reverse:
                return OpenStage.Of(Generic.Call<Operator>(typeof(Layouts), nameof(Layouts.Reverse), type, rows, stage), columns, lines).Then(null, counters);
            case PositionalKind.TakeWhile or PositionalKind.SkipWhile:
                var test = CodeTemplate.Of(
                    Expression.GetFuncType(typeof(object[]), rows.RowType, typeof(bool)), row => Unpacked(node.Argument!, columns, row[0]));
                return OpenStage.Of(Make(nameof(OperatorFactory.While), type, rows, stage, test, node.Kind == PositionalKind.TakeWhile), columns, lines);
            default:
                return OpenStage.Of(
                    Make(nameof(OperatorFactory.Slice), type, rows, stage, ReaderOf(Stages, stage), node.Kind, new Scalar<long>(node.Argument!)),
                    columns, lines);
        }
    }
}
