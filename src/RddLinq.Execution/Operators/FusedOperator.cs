using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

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

/// <summary>Runs the build sides of a pipeline's joins, and then gives each input partition the pipeline's loop.</summary>
internal sealed class FusedOperator<TIn, TOut>(FusedPlan plan) : Operator<TOut>
{
    private readonly CodeTemplate loop = LoopCompiler.Compile(plan.Pipeline);
    private readonly (int Index, ProbeStep Step)[] probes =
        [.. plan.Pipeline.Steps.Index().Where(step => step.Item is ProbeStep).Select(step => (step.Index, (ProbeStep)step.Item))];
    private readonly ConcurrentDictionary<int, Operator<TOut>> alternatives = new(1, 1);
    private readonly LoopEnding<TIn, TOut> ending = LoopEnding<TIn, TOut>.For(plan);

    public override IEnumerable<Partition<TOut>> Partitions(StageScope scope) =>
        StackGuard.HasRoom ? Plan(scope) : StackGuard.OnFreshStack(scope, Plan);

    private IEnumerable<Partition<TOut>> Plan(StageScope scope)
    {
        var tables = probes.Length == 0 ? null : new Dictionary<Slot, object>();
        var room = scope.Backend.BroadcastLimit;
        var (tooLarge, isEmpty) = (-1, false);
        foreach (var (index, step) in probes)
        {
            var built = plan.Builds[step.Table].Run(scope);
            tables![step.Table] = built.Table;
            isEmpty |= built.IsEmpty && step.Kind == JoinKind.Inner;
            if (built.Bytes > room && built.Rows > JoinBuild.MinRowsToPartition)
            {
                tooLarge = index;
            }
            else
            {
                room -= built.Bytes;
            }
        }

        // Nothing can come of an inner join with an empty side, and LINQ does not read on either.
        if (isEmpty && !plan.KeepsPartitions)
        {
            return Array.Empty<Partition<TOut>>();
        }

        if (tooLarge >= 0)
        {
            return alternatives.GetOrAdd(tooLarge, index => (Operator<TOut>)plan.WithPartitionedJoin(index).ToOperator()).Partitions(scope);
        }

        var code = loop.Bind(slot => tables?.GetValueOrDefault(slot) ?? scope[slot]);
        var finish = ending.Bind(scope);
        return ((Operator<TIn>)plan.Input).Partitions(scope).Map((input, index) => finish(new LoopTask<TIn>(input, code, index)));
    }
}
