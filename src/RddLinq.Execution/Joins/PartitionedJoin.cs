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
        var (built, _, rows, bytes, tableFailure) = build.Run(scope);
        var tableBytes = Math.Max(1, Math.Min(scope.Backend.BroadcastLimit, scope.Job.Engine.Workspace.Memory.Share) / 2);
        var maxBuckets = KeyedShuffle.BucketCount(build.Key, scope) == 1 ? 1 : Math.Max(MaxBuckets, scope.Parallelism);
        var bucketCount = (int)Math.Min(maxBuckets, Math.Max(scope.Parallelism, Math.Min(rows / 4, 2 * bytes / tableBytes)));
        var equality = build.Key.Bind<TKey>(scope);

        var right = DivideRight(built!, new(equality, bucketCount), scope);

        // A row that wants all its partners reads a table that failed up to the failure, so no second row is reached.
        var endsAfterFirstRow = tableFailure is not null && !step.MatchesOnce;
        var outer = DivideLeft(endsAfterFirstRow ? FirstLeftRow : left.Partitions, new(equality, bucketCount), scope, out var failure);
        failure = endsAfterFirstRow && outer.Rows > 0 ? tableFailure : failure;

        var tables = Enumerable.Range(0, bucketCount)
            .SelectMany(bucket => Slices(right, bucket, tableBytes, equality), (bucket, table) => (Bucket: bucket, Table: table)).ToList();
        var mustReconcile = tables.Count > bucketCount && step.Kind != JoinKind.Inner;
        var trap = new PairTrap.Argument(GoesOn: mustReconcile);
        var runs = tables.Select(Partition<Keyed<bool, TOut>> (part, index) =>
        {
            var table = step.Kind == JoinKind.Inner ? part.Table : part.Table with { Failure = tableFailure };
            var code = probe.Bind(slot => slot == step.Table ? table : slot == PairTrap.Slot ? trap : scope[slot]);
            var probing = new BucketPartition<Keyed<TKey, TLeft>>(outer.Outputs, part.Bucket);
            return new EmitPartition<Keyed<TKey, TLeft>, Keyed<bool, TOut>>(new(probing, code, index));
        }).ToList();
        if (!build.KeepsOrder && !mustReconcile && build.Key.IsPortable)
        {
            return EndingIn(failure, runs);
        }

        var ordered = KeyedShuffle.RestoreOrder(scope, build.Stage, runs, outer.Outputs.Count, "to join the parts");
        right.Release();
        outer.Release();
        return EndingIn(failure, mustReconcile ? ordered.Map((rowsOfOrigin, _) => new Reconciled(rowsOfOrigin, step.MatchesOnce)) : ordered);
    }

    /// <summary>A failure follows the matches of the rows before it, as it does when the table is held whole.</summary>
    private static IEnumerable<Partition<Keyed<bool, TOut>>> EndingIn(Failure? failure, IEnumerable<Partition<Keyed<bool, TOut>>> joined) =>
        failure is null ? joined : joined.SkipLast(1).Append(new Failing(joined.Last(), failure)).ToArray();

    private StoredStage DivideRight(StoredStage built, HashRouter<TKey, TRight> router, StageScope scope)
    {
        var tasks = built.ByTask<Keyed<TKey, TRight>>().Map((part, _) => new ScatterPartition<Keyed<TKey, TRight>>(part, router));
        var divided = StoredStage.Run(scope, build.Stage, _ => tasks, JoinBuild.Dividing);
        built.Release();
        return divided;
    }

    private StoredStage DivideLeft(PartitionSource<Keyed<TKey, TLeft>> rows, HashRouter<TKey, TLeft> router, StageScope scope, out Failure? failure) =>
        StoredStage.RunUntilFailure(
            scope, build.Stage, run => rows(run).Map((part, _) => new StoreUntilFailure<Keyed<TKey, TLeft>>(part, router)),
            "to divide the probing rows by key", out failure);

    /// <summary>The row is given the first position, since it is now in the first partition.</summary>
    private IEnumerable<Partition<Keyed<TKey, TLeft>>> FirstLeftRow(StageScope scope)
    {
        var first = left.Stream(scope, build.Stage).Rows().Take(1).Select(row => new Keyed<TKey, TLeft>(Positions.First(0), row.Key, row.Value));
        return [new ArrayPartition<Keyed<TKey, TLeft>>(new([.. first]))];
    }

    /// <summary>A bucket's rows as one table, or as several if one would be too large.</summary>
    private IEnumerable<JoinInput<TKey, TRight>> Slices(StoredStage right, int bucket, long tableBytes, KeyEquality<TKey> equality)
    {
        var (count, size) = (right.Outputs.Sum(output => output.Rows[bucket]), right.Outputs.Sum(output => output.Bytes[bucket]));
        var slices = Math.Max(1, Math.Min(count / MinSliceRows, (size + tableBytes - 1) / tableBytes));
        for (var slice = 0; slice < slices; slice++)
        {
            var start = Tasks.Partitions.SliceStart(count, slice, slices);
            var length = Tasks.Partitions.SliceStart(count, slice + 1, slices) - start;
            var rows = new SlicePartition<Keyed<TKey, TRight>>(new BucketPartition<Keyed<TKey, TRight>>(right.Outputs, bucket), start, length);
            yield return new JoinInput<TKey, TRight>(rows, length, size / slices, equality, build.Key.IsInteger, SharedUnder: null);
        }
    }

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
