using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Keys;

namespace RddLinq.Execution.Operators;

/// <summary>A pipeline with the operators that feed it.</summary>
/// <param name="Builds">The build side of each <see cref="ProbeStep"/>, by its table's slot.</param>
/// <param name="Limit">How many rows each partition emits at most.</param>
/// <param name="KeepsPartitions">An RDD operator sees the partitions, so even empty ones must be there.</param>
internal sealed record FusedPlan(
    Operator Input, Pipeline Pipeline, ImmutableDictionary<Slot, JoinBuild> Builds, Scalar<long>? Limit = null, bool KeepsPartitions = false)
{
    /// <summary>Yields what the loop emits, the state of each partition's fold, or each partition's groups.</summary>
    public Operator ToOperator() => Generic.New<Operator>(typeof(FusedOperator<,>), [Input.RowType, Pipeline.Output.RowType], this);

    /// <summary>The same plan with one join done by partitioning both sides, which cuts the loop in two.</summary>
    public FusedPlan WithPartitionedJoin(int index)
    {
        var step = (ProbeStep)Pipeline.Steps[index];
        var build = Builds[step.Table];
        var before = Pipeline.LiveBefore(index);
        var after = Pipeline.LiveBefore(index + 1);
        var position = new Column(typeof(long));
        var key = Tuples.Pack(step.KeyParts);
        var carried = before.Where(column => after.Contains(column) || step.Residual?.Columns().Contains(column) == true).ToImmutableArray();

        var leftRow = Keyed.New(position, key, Tuples.Pack(carried));
        var left = new FusedPlan(
            Input, new(Pipeline.Input, [.. Pipeline.Steps.Take(index), new NumberStep(position)], new EmitOutput(leftRow)),
            Builds, KeepsPartitions: KeepsPartitions);

        ImmutableArray<Column> keyColumns = [.. step.KeyParts.Select(part => new Column(part.Type))];
        var probeInput = new RowInput(leftRow.Type, [position, .. keyColumns, .. carried], row =>
            [row.Member(nameof(Keyed<,>.Position)), .. step.Key.Unpack(row.Member(nameof(Keyed<,>.Key))), .. Tuples.Items(row.Member(nameof(Keyed<,>.Value)), carried.Length)]);
        var joinedRow = Keyed.New(position, step.Matched ?? (Expression)Expression.Constant(true), Tuples.Pack(after));
        var probe = new Pipeline(probeInput, [step with { KeyParts = [.. keyColumns] }], new EmitOutput(joinedRow));

        var rest = Pipeline.Steps.RemoveRange(0, index + 1);
        var joined = build.Partitioned(left.ToOperator(), step, probe);
        var restInput = new RowInput(joinedRow.Type, after, row => Tuples.Items(row.Member(nameof(Keyed<,>.Value)), after.Length));
        return this with { Input = joined, Pipeline = new(restInput, rest, Pipeline.Output) };
    }
}
