using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq.Rdd.Sorting;

/// <summary>
/// The shuffle of a sort. Its first run stores the input while sampling it, so no row is computed twice. The bounds are then
/// fixed, because later operators rely on them.
/// </summary>
internal sealed class RangeShuffleStep<TKey, TValue> : PartitionStep<(TKey, TValue)>
{
    private readonly Func<int> ranges;
    private readonly bool ascending;
    private readonly IComparer<TKey>? comparer;

    public RangeShuffleStep(IQueryable<(TKey, TValue)> source, Func<int> ranges, bool ascending, IComparer<TKey>? comparer)
    {
        (this.ranges, this.ascending, this.comparer) = (ranges, ascending, comparer);
        Placement = new(() => new RangePartitioner<TKey>(ranges(), source.Keys(), ascending, comparer)) { Description = "range of the key", IsRange = true };
    }

    public Placement<TKey> Placement { get; }

    public override string Description => $"Shuffle by {Placement.Description}";

    public override StepTraits Traits => StepTraits.Shuffles;

    public override IEnumerable<Partition<(TKey, TValue)>> Partitions(StepInputs inputs, StageScope scope)
    {
        if (Placement.Partitioner.IsKnown)
        {
            return Shuffles.Run(scope, inputs.Stages[0], inputs.Get<(TKey, TValue)>().Partitions, Placement);
        }

        var stored = StoredStage.Run(scope, inputs.Stages[0], run =>
        {
            var parts = inputs.List<(TKey, TValue)>(run);
            var size = RangeSample.SizeFor(ranges(), parts.Count);
            return parts.Map((part, index) => new SampledCopy(part, index, size));
        });
        var samples = stored.Outputs.Select(output => (Array.ConvertAll(((TKey Key, TValue)[])output.Samples!, pair => pair.Key), output.Rows[0]));
        Placement.Partitioner.Settle(new RangePartitioner<TKey>(samples, ranges(), ascending, comparer));
        var shuffled = Shuffles.Run(scope, inputs.Stages[0], _ => stored.ByTask<(TKey, TValue)>(), Placement);
        stored.Release();
        return shuffled;
    }

    private sealed class SampledCopy(Partition<(TKey, TValue)> input, int index, int size) : StorePartition<(TKey, TValue)>
    {
        protected override (TKey, TValue)[] Write(TaskContext task, Func<int, RowStore<(TKey, TValue)>> open)
        {
            var store = open(1);
            var copied = input.Read(task).Select(batch =>
            {
                task.Cancellation.ThrowIfCancellationRequested();
                store.Add(0, batch.Span);
                return batch;
            });
            return RangeSample.Reservoir(copied, size, index, out _);
        }
    }
}
