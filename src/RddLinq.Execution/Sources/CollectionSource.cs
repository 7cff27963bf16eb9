using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sources;

/// <summary>The user's own rows. Arrays and lists are read in place; anything else is enumerated once, by one thread at a time.</summary>
internal sealed class CollectionSource<T>(IEnumerable<T> rows, int? partitions = null) : Source
{
    public IEnumerable<T> Rows => rows;

    public override Type RowType => typeof(T);

    public override string Description => rows switch
    {
        T[] => "array",
        IList<T> => "list",
        _ => "sequence",
    };

    public override SourceScan Open(int parallelism, CancellationToken cancellation) => rows switch
    {
        T[] array => new ArrayScan(new(array), partitions, parallelism),
        List<T> list when list.GetType() == typeof(List<T>) => new ArrayScan(new(ListAccess<T>.Items(list), 0, list.Count), partitions, parallelism),
        ImmutableArray<T> { IsDefault: false } array => new ArrayScan(new(ImmutableCollectionsMarshal.AsArray(array)!), partitions, parallelism),
        IList<T> list when IsEnumerableRange(list.GetType()) => new ListScan(list, partitions, parallelism),
        _ => new SequenceScan(rows, partitions, parallelism),
    };

    /// <summary><see cref="Enumerable.Range"/> can be indexed from many threads; of other lists, nothing is known.</summary>
    private static bool IsEnumerableRange(Type type) => type.Assembly == typeof(Enumerable).Assembly && type.Name.StartsWith("Range", StringComparison.Ordinal);

    private sealed class ArrayScan(Batch<T> rows, int? partitions, int parallelism) : IndexedScan<T>(rows.Count, partitions, parallelism), IUserCollection
    {
        public bool HasOwnContains => false;

        public bool HasNoNulls()
        {
            foreach (var row in rows.Span)
            {
                if (row is null)
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>A task that travels takes only its own rows along.</summary>
        protected override Partition<T> Partition(long start, long count, StageScope scope)
        {
            var slice = rows.Slice((int)start, (int)count);
            return new ArrayPartition<T>(scope.Backend.IsDistributed ? new(slice.Span.ToArray()) : slice);
        }
    }

    private sealed class ListScan(IList<T> list, int? partitions, int parallelism) : IndexedScan<T>(list.Count, partitions, parallelism)
    {
        protected override Partition<T> Partition(long start, long count, StageScope scope) => new ListPartition(list, (int)start, (int)count);
    }

    private sealed class ListPartition(IList<T> list, int start, int count) : Partition<T>
    {
        public override IEnumerable<Batch<T>> Read(TaskContext task)
        {
            var buffer = new T[Math.Min(count, Batches.Size)];
            for (var done = 0; done < count; done += Math.Min(buffer.Length, count - done))
            {
                var length = Math.Min(buffer.Length, count - done);
                for (var i = 0; i < length; i++)
                {
                    buffer[i] = list[start + done + i];
                }

                yield return new(buffer, 0, length);
            }
        }
    }

    private sealed class SequenceScan(IEnumerable<T> rows, int? partitions, int parallelism) : StreamScan<T>(partitions ?? parallelism), IUserCollection
    {
        public override long? EstimatedRows => rows is ICollection<T> collection ? collection.Count : null;

        public override bool IsStream => rows is not ICollection<T>;

        public bool HasOwnContains => !IsStream;

        public bool HasNoNulls() => !IsStream && rows.All(row => row is not null);

        protected override IEnumerable<Batch<T>> Read(StageScope scope)
        {
            using var source = rows.GetEnumerator();
            var buffer = new T[1];
            for (long total = 0; ; total += buffer.Length)
            {
                // Reading far ahead of an early exit could wait for rows that nobody needs.
                var wanted = (int)Math.Clamp(scope.IsStreamed && IsStream ? total / 64 : total, 1, Batches.Size);
                buffer = wanted >= 2 * buffer.Length && Batches.AreLight(buffer, scope.Bindings.Kept) ? new T[wanted] : buffer;
                scope.Job.EnterUserSource();
                var count = Batches.Fill(source, buffer, out var failure, scope.Cancellation);
                scope.Job.LeaveUserSource();
                yield return new(buffer, 0, count);
                failure?.Throw();
                if (count < buffer.Length)
                {
                    yield break;
                }
            }
        }
    }
}

internal static class ListAccess<T>
{
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_items")]
    public static extern ref T[] Items(List<T> list);
}
