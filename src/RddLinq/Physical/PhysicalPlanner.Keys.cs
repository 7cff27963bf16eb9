using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Logical;

namespace RddLinq.Physical;

/// <summary>Joins, aggregates and groups.</summary>
internal sealed partial class PhysicalPlanner
{
    public const string BackIntoOrder = "back into order of first appearance";

    private const string ByKey = "shuffle by key";

    /// <summary>The user has given up the order further down, and no sort has made a new one.</summary>
    private static bool IsUnordered(PlanNode node) =>
        node.Nodes().Take(64).FirstOrDefault(below => below is not (Filter or Project or Expand or Join or KeyedNode)) is Unordered;

    /// <summary>Continues with an operator whose rows are <see cref="Keyed{TKey, TValue}"/>.</summary>
    private static OpenStage FromKeyed(Operator rows, ImmutableArray<Column> keys, ImmutableArray<Column> values,
        Func<Expression, IEnumerable<Expression>> unpackValue, IEnumerable<PlanLine> lines) => new(
        rows,
        new RowInput(rows.RowType, [.. keys, .. values], row =>
            [.. Tuples.Items(row.Member(nameof(Keyed<,>.Key)), keys.Length), .. unpackValue(row.Member(nameof(Keyed<,>.Value)))]),
        lines);

    private static Operator EmitKeyed(OpenStage open, KeyedNode node, Expression value)
    {
        var position = new Column(typeof(long));
        return open.Then(null, new NumberStep(position))
            .End(new EmitOutput(Keyed.New(position, Tuples.Pack([.. node.Keys.Select(key => key.Value)]), value)), null);
    }

    private KeyShape ShapeOf(IEnumerable<(Expression Value, Expression? Comparer)> parts)
    {
        foreach (var (value, comparer) in parts)
        {
            Compared.Add(value.Type, hasComparer: comparer is not null);
        }

        return new KeyShape([.. parts.Select(part => new KeyPart(part.Value.Type, part.Comparer))], collideHashes);
    }

    private OpenStage PlanJoin(Join join, ImmutableHashSet<Column> used, Needs needs)
    {
        var payload = Carried(join.Right, (join.Kind == JoinKind.Mark ? [] : used).Union(join.Residual?.Columns() ?? []));
        var right = Input(join, used, needs, index: 1).Then(null, join.Keys.Where(key => key.SkipsNull).Select(key => new WhereStep(key.Right.IsNotNull())));
        var key = ShapeOf([.. join.Keys.Select(part => (part.Left, part.Comparer))]);
        var rows = right.End(
            new EmitOutput(Keyed.New(Expression.Constant(0L), Tuples.Pack([.. join.Keys.Select(part => part.Right)]), Tuples.Pack(payload))), null);
        var stage = EndStage(right, "join table, or a shuffle by key if it is too large to hold");

        var searches = join is { Searches: true, Right: not (Group or Aggregate) };
        var types = rows.RowType.GenericTypeArguments;
        var build = Generic.New<JoinBuild>(
            typeof(JoinBuild<,>), types, rows, key, stage, needs.Layout || (needs.Order != OrderNeed.None && !IsUnordered(join)), searches);
        var table = new Slot(typeof(JoinTable<,>).MakeGenericType(types), index: -1);
        var probe = new ProbeStep(table, join.Kind, key, [.. join.Keys.Select(part => part.Left)], payload, join.Residual, join.Matched)
        {
            Searches = searches,
            TakesFirst = join.TakesFirst,
            ResidualMayFail = join.Residual?.MayFail() == true,
            Failure = join.Failure,
        };
        return Input(join, used, needs).Probe(new(null, join, $"probes stage {stage}") { From = stage }, probe, build);
    }

    private OpenStage PlanKeyed(KeyedNode node, ImmutableHashSet<Column> used, Needs needs)
    {
        var open = Input(node, used, needs);
        var key = ShapeOf([.. node.Keys.Select(part => (part.Value, part.Comparer))]);
        var keepsOrder = needs.Order == OrderNeed.Exact && !IsUnordered(node);
        ImmutableArray<Column> keys = [.. node.Keys.Select(part => part.Column)];
        switch (node)
        {
            case Aggregate aggregate:
                var accumulation = new Accumulation([.. aggregate.Calls.Select(call => call.Spec)]);
                ImmutableArray<Column> states = [.. aggregate.Calls.Select(call => call.State)];
                Compared.ByEquality.UnionWith(aggregate.Calls.Where(call => call.IsDistinctCount).Select(call => call.Spec.Arguments[0].Type));
                if (aggregate.IsTotal)
                {
                    var partial = open.End(new FoldOutput(accumulation), new("Partial", node));
                    var stage = EndStage(open, "one state a partition");
                    var total = Generic.New<Operator>(typeof(FoldOperator<>), [partial.RowType], partial, accumulation, stage);
                    return OpenStage.Of(total, states, PlanLine.Read(stage), new PlanLine("Final", node));
                }

                var (rows, lines) = HashAggregate(open, node, key, accumulation, keepsOrder);
                return FromKeyed(rows, keys, states, accumulation.StatesIn, lines);
            case Distinct distinct:
                return PlanDistinct(distinct, open, key, Carried(node, used), needs, keepsOrder);
            case Group group:
                var whole = Optimized.Values.Last(plan => plan.Nodes().Any(other => ReferenceEquals(other, group)));
                var obstacle = Optimizer.Rules.PartialAggregation.Obstacle(group, new(facts, slots, whole));
                var grouping = new PlanLine(null, node, Explain.Reasons.WholeGroups(obstacle)) { Cause = obstacle is Column ? null : obstacle };
                (rows, lines) = Reduce(EmitKeyed(open, node, group.Element), open, grouping, keepsOrder, (input, stage) =>
                    Make(nameof(OperatorFactory.Group), [key.Type, group.Element.Type], input, key, stage, keepsOrder));
                return FromKeyed(rows, keys, [group.Elements], value => [value], lines);
            default:
                var fold = (FoldByKey)node;
                var (start, step) = (CodeOf(fold, keys, isStart: true), CodeOf(fold, keys, isStart: false));
                var folding = new PlanLine(null, node, "a fold cannot be merged, so all of a key's rows go to one task");
                (rows, lines) = Reduce(EmitKeyed(open, node, fold.Element), open, folding, keepsOrder, (input, stage) =>
                    Make(nameof(OperatorFactory.FoldByKey), [key.Type, fold.Item.Type, fold.State.Type], input, key, start, step, stage, keepsOrder));
                return FromKeyed(rows, keys, [fold.State], value => [value], lines);
        }
    }

    /// <summary>The fold's step, from a key for a first row or from a state for a later one.</summary>
    private static CodeTemplate CodeOf(FoldByKey fold, ImmutableArray<Column> keys, bool isStart)
    {
        var first = isStart ? Tuples.TypeOf([.. keys.Select(key => key.Type)]) : fold.State.Type;
        return CodeTemplate.Of(Expression.GetFuncType(typeof(object[]), first, fold.Item.Type, fold.State.Type), parameters =>
        {
            var state = Expression.Variable(fold.State.Type, "state");
            return Expression.Block(
                [state],
                Expression.Assign(state, isStart ? Unpacked(fold.Seed, keys, parameters[0]) : parameters[0]),
                fold.Step.Replace(fold.State, state).Replace(fold.Item, parameters[1]));
        });
    }

    private (Operator Rows, IEnumerable<PlanLine> Lines) HashAggregate(OpenStage open, KeyedNode node, KeyShape key, Accumulation accumulation, bool keepsOrder)
    {
        var isLocal = node is Aggregate { PerPartition: true };
        var output = new GroupOutput(key, [.. node.Keys.Select(part => part.Value)], accumulation);
        var partial = open.End(output, new(isLocal ? null : "Partial", node), keepsPartitions: isLocal);
        return isLocal ? (partial, open.Lines) : Reduce(partial, open, new("Final", node), keepsOrder, (input, stage) =>
            Generic.New<Operator>(typeof(HashAggregateOperator<,>), [key.Type, accumulation.StateType], input, output, stage, keepsOrder));
    }

    /// <summary>Ends a stage in a shuffle by key. Keeping LINQ's order takes one more stage, which a small result skips.</summary>
    private (Operator Rows, IEnumerable<PlanLine> Lines) Reduce(
        Operator input, OpenStage open, PlanLine reducing, bool keepsOrder, Func<Operator, int, Operator> create)
    {
        var stage = EndStage(open, ByKey);
        PlanLine[] lines = [PlanLine.Read(stage), reducing];
        return (create(input, stage), keepsOrder ? [PlanLine.Read(AddStage(lines, BackIntoOrder))] : lines);
    }

    private OpenStage PlanDistinct(Distinct distinct, OpenStage open, KeyShape key, ImmutableArray<Column> carried, Needs needs, bool keepsOrder)
    {
        // A column that is part of the key need not be stored again.
        ImmutableArray<Column> keys = [.. distinct.Keys.Select((part, i) =>
            part.Value is Column column && !distinct.Keys.Take(i).Any(earlier => earlier.Value == column) ? column : part.Column)];
        var rest = carried.RemoveRange(keys);
        if (needs.Demand == Demand.Prefix || (needs.Demand == Demand.Stream && !CanReadAhead(distinct)))
        {
            var all = EmitKeyed(open, distinct, Tuples.Pack(rest));
            var stage = EndStage(open, InOrder);
            var first = Make(nameof(OperatorFactory.FirstOfEachKey), all.RowType.GenericTypeArguments, all, stage, ReaderOf(Stages, stage), key);
            PlanLine[] streamed =
                [PlanLine.Read(stage), new(null, distinct, "on one thread, so that each row is passed on as it comes: the consumer may stop early")];
            return FromKeyed(first, keys, rest, value => Tuples.Items(value, rest.Length), streamed);
        }

        var row = Tuples.Pack(rest);
        var accumulation = new Accumulation(rest.IsEmpty ? [] : [new AccumulatorSpec(typeof(FirstState<>).MakeGenericType(row.Type), [], [row], [])]);
        var (rows, lines) = HashAggregate(open, distinct, key, accumulation, keepsOrder);
        return FromKeyed(rows, keys, rest, state => rest.IsEmpty ? [] : Tuples.Items(state.Member(nameof(FirstState<>.Value)), rest.Length), lines);
    }

    /// <summary>Reading the rows that LINQ would have streamed into it, past where the caller stops, can neither fail nor go on for ever.</summary>
    private bool CanReadAhead(Distinct distinct)
    {
        static bool Blocks(PlanNode node) => node is Sort or Group or Aggregate;
        var definitions = new Definitions(facts, distinct);
        return distinct.Input.Nodes().Any(Blocks)
            ? distinct.Nodes().TakeWhile(node => !Blocks(node)).SelectMany(node => node.Expressions).All(expression => definitions.IsSafe(expression))
            : definitions.IsSafeToDrain(distinct) && distinct.Nodes().OfType<Scan>().All(facts.IsInMemory);
    }
}
