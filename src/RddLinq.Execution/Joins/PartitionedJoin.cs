using RddLinq.Execution.Compilation;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Joins;

/// <summary>
/// Joins two large sides by dividing both by key and running the ordinary probe on each bucket. A bucket that a hot key
/// makes too large is joined one slice of its build rows at a time. Each result's key says whether its left row matched.
/// </summary>
internal sealed class PartitionedJoin<TKey, TLeft, TRight, TOut>(
    Operator<Keyed<TKey, TLeft>> left, JoinBuild<TKey, TRight> build, ProbeStep step, CodeTemplate probe)
    : Operator<Keyed<bool, TOut>>
{
    private const int MaxBuckets = 256;
    private const int MinSliceRows = 16;

    public override IEnumerable<Partition<Keyed<bool, TOut>>> Partitions(StageScope scope)
    {
        var (built, _, rows, bytes) = build.Run(scope);
        var tableBytes = Math.Max(1, Math.Min(scope.Backend.BroadcastLimit, scope.Job.Engine.Workspace.Memory.Share) / 2);
        var maxBuckets = KeyedShuffle.BucketCount(build.Key, scope) == 1 ? 1 : Math.Max(MaxBuckets, scope.Parallelism);
        var bucketCount = (int)Math.Min(maxBuckets, Math.Max(scope.Parallelism, Math.Min(rows / 4, 2 * bytes / tableBytes)));
        var equality = build.Key.Bind<TKey>(scope);

        var right = Scatter(_ => built!.ByTask<Keyed<TKey, TRight>>(), JoinBuild.Dividing);
        built!.Release();
        var outer = Scatter(left.Partitions, "to divide the probing rows by key");

        var runs = new List<Partition<Keyed<bool, TOut>>>();
        var isSliced = false;
        for (var bucket = 0; bucket < bucketCount; bucket++)
        {
            var (count, size) = (right.Outputs.Sum(output => output.Rows[bucket]), right.Outputs.Sum(output => output.Bytes[bucket]));
            var slices = Math.Max(1, Math.Min(count / MinSliceRows, (size + tableBytes - 1) / tableBytes));
            isSliced |= slices > 1;
            for (var slice = 0; slice < slices; slice++)
            {
                var start = Tasks.Partitions.SliceStart(count, slice, slices);
                var length = Tasks.Partitions.SliceStart(count, slice + 1, slices) - start;
                var part = new SlicePartition<Keyed<TKey, TRight>>(new BucketPartition<Keyed<TKey, TRight>>(right.Outputs, bucket), start, length);
                var table = new JoinInput<TKey, TRight>(part, length, size / slices, equality, build.Key.IsInteger, SharedUnder: null);
                var code = probe.Bind(slot => slot == step.Table ? table : scope[slot]);
                runs.Add(new EmitPartition<Keyed<TKey, TLeft>, Keyed<bool, TOut>>(new(new BucketPartition<Keyed<TKey, TLeft>>(outer.Outputs, bucket), code, runs.Count)));
            }
        }

        var mustReconcile = isSliced && step.Kind != JoinKind.Inner;
        if (!build.KeepsOrder && !mustReconcile && build.Key.IsPortable)
        {
            return runs;
        }

        var ordered = KeyedShuffle.RestoreOrder(scope, build.Stage, runs, outer.Outputs.Count, "to join the parts");
        right.Release();
        outer.Release();
        return mustReconcile ? ordered.Map((rowsOfOrigin, _) => new Reconciled(rowsOfOrigin, step.Kind == JoinKind.Mark || step.TakesFirst)) : ordered;

        StoredStage Scatter<TValue>(PartitionSource<Keyed<TKey, TValue>> input, string purpose) => StoredStage.Run(
            scope, build.Stage, run => input(run).Map((part, _) => new ScatterPartition<Keyed<TKey, TValue>>(part, new HashRouter<TKey, TValue>(equality, bucketCount))), purpose);
    }

    /// <summary>Each slice reported on every left row by itself; a row is unmatched only if all of them say so.</summary>
    private sealed class Reconciled(Partition<Keyed<bool, TOut>> input, bool matchesOnce) : Partition<Keyed<bool, TOut>>
    {
        public override IEnumerable<Batch<Keyed<bool, TOut>>> Read(TaskContext task) => Reconcile(input.Read(task).Rows()).InBatches();

        private IEnumerable<Keyed<bool, TOut>> Reconcile(IEnumerable<Keyed<bool, TOut>> rows)
        {
            Keyed<bool, TOut>? unmatched = null;
            var lastMatched = -1L;
            foreach (var row in rows)
            {
                if (unmatched is { } earlier && earlier.Position != row.Position)
                {
                    yield return earlier;
                }

                var hasMatched = lastMatched == row.Position;
                unmatched = row.Key || hasMatched ? null : row;
                if (row.Key && !(hasMatched && matchesOnce))
                {
                    lastMatched = row.Position;
                    yield return row;
                }
            }

            if (unmatched is { } last)
            {
                yield return last;
            }
        }
    }
}
