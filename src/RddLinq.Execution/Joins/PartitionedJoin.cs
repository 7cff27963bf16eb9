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
        var (byRightKey, byLeftKey) = (new HashRouter<TKey, TRight>(equality, bucketCount), new HashRouter<TKey, TLeft>(equality, bucketCount));

        var right = StoredStage.Run(
            scope, build.Stage, _ =>
                built!.ByTask<Keyed<TKey, TRight>>().Map((part, _) => new ScatterPartition<Keyed<TKey, TRight>>(part, byRightKey)), JoinBuild.Dividing);
        built!.Release();
        var outer = StoredStage.RunUntilFailure(
            scope, build.Stage, run => left.Partitions(run).Map((part, _) => new StoreUntilFailure<Keyed<TKey, TLeft>>(part, byLeftKey)),
            "to divide the probing rows by key", out var failure);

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
            return EndingIn(failure, runs);
        }

        var ordered = KeyedShuffle.RestoreOrder(scope, build.Stage, runs, outer.Outputs.Count, "to join the parts");
        right.Release();
        outer.Release();
        var matchesOnce = step.Kind == JoinKind.Mark || step.TakesFirst;
        return EndingIn(failure, mustReconcile ? ordered.Map((rowsOfOrigin, _) => new Reconciled(rowsOfOrigin, matchesOnce)) : ordered);
    }

    /// <summary>The left side's failure follows the matches of the rows before it, as it does when the table is held whole.</summary>
    private static IEnumerable<Partition<Keyed<bool, TOut>>> EndingIn(Failure? failure, IEnumerable<Partition<Keyed<bool, TOut>>> joined) =>
        failure is null ? joined : joined.SkipLast(1).Append(new Failing(joined.Last(), failure)).ToArray();

    private sealed class Failing(Partition<Keyed<bool, TOut>> input, Failure failure) : Partition<Keyed<bool, TOut>>
    {
        public override IEnumerable<Batch<Keyed<bool, TOut>>> Read(TaskContext task)
        {
            foreach (var batch in input.Read(task))
            {
                yield return batch;
            }

            failure.Throw();
        }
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
