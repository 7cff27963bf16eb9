using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Joins;

/// <summary>Cuts a loop in three around a join whose table is too large to hold: what comes before it, the probe, and the rest.</summary>
internal static class JoinDivision
{
    /// <summary>The same plan, with the join at this step done by a <see cref="PartitionedJoin{TKey, TLeft, TRight, TOut}"/>.</summary>
    public static FusedPlan Divide(FusedPlan plan, int index)
    {
        var pipeline = plan.Pipeline;
        var step = (ProbeStep)pipeline.Steps[index];
        var after = pipeline.LiveBefore(index + 1);
        ImmutableArray<Column> carried = [.. pipeline.LiveBefore(index).Intersect([.. after, .. step.Residual?.Columns() ?? []])];

        var position = new Column(typeof(long));
        var leftRow = Keyed.New(position, Tuples.Pack(step.KeyParts), Tuples.Pack(carried));
        var before = new Pipeline(pipeline.Input, [.. pipeline.Steps.Take(index), new NumberStep(position)], new EmitOutput(leftRow));
        var left = new FusedPlan(plan.Input, before, plan.Builds, KeepsPartitions: plan.KeepsPartitions);

        ImmutableArray<Column> keys = [.. step.KeyParts.Select(part => new Column(part.Type))];
        var leftInput = new RowInput(leftRow.Type, [position, .. keys, .. carried], row =>
            [row.Member(nameof(Keyed<,>.Position)), .. step.Key.Unpack(row.Member(nameof(Keyed<,>.Key))), .. ValuesIn(row, carried)]);
        var (probing, failure) = WithFailuresAsRows(step with { KeyParts = [.. keys] });
        after = failure is null ? after : after.Add(failure);
        var joinedRow = Keyed.New(position, step.Matched ?? (Expression)Expression.Constant(true), Tuples.Pack(after));
        var joined = plan.Builds[step.Table].Partitioned(left.ToOperator(), step, new Pipeline(leftInput, probing, new EmitOutput(joinedRow)));

        var rest = pipeline.Steps.RemoveRange(0, index + 1);
        rest = failure is null ? rest : rest.Insert(0, new WhereStep(Failure.Check(failure)));
        return plan with { Input = joined, Pipeline = new(new RowInput(joinedRow.Type, after, row => ValuesIn(row, after)), rest, pipeline.Output) };
    }

    private static IReadOnlyList<Expression> ValuesIn(Expression row, ImmutableArray<Column> columns) =>
        Tuples.Items(row.Member(nameof(Keyed<,>.Value)), columns.Length);

    /// <summary>A probe of one part of the table cannot know whether LINQ gets as far as a failure, so it passes the failure on with the row.</summary>
    /// <returns>The steps that probe, and the column for the failure; null if there can be none.</returns>
    private static (ImmutableList<LoopStep> Steps, Column? Failure) WithFailuresAsRows(ProbeStep step)
    {
        Expression? failure = null;
        ImmutableList<LoopStep> first = [];
        if (step is { Searches: true, Kind: not JoinKind.Inner, Failure: null })
        {
            step = step with { Failure = new Column(typeof(Failure)) };
            failure = step.Failure;
        }

        if (step.ResidualMayFail)
        {
            var ofPair = PairTrap.Slot.Call(nameof(PairTrap.Take));
            failure = failure is null ? ofPair : Expression.Coalesce(ofPair, failure);
            first = [new WhereStep(PairTrap.Slot.Member(nameof(PairTrap.IsOpen)))];
            step = step with { Residual = PairTrap.Around(step.Residual!) };
        }

        if (failure is null)
        {
            return ([step], null);
        }

        var column = new Column(typeof(Failure));
        return ([.. first, step, new LetStep(column, failure)], column);
    }
}
