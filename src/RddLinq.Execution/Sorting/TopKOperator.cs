using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sorting;

/// <summary>The first rows of a sort, found without sorting the rest: the best of each partition's best.</summary>
/// <param name="stage">The stage of <paramref name="input"/>.</param>
internal sealed class TopKOperator<T>(Operator<T> input, SortShape<T> shape, Scalar<long> count, int stage) : Operator<T>
{
    public override IEnumerable<Partition<T>> Partitions(StageScope scope)
    {
        var k = count.Evaluate(scope);
        if (k <= 0)
        {
            return Array.Empty<Partition<T>>();
        }

        var order = shape.Bind(scope);
        var rows = new PlannedInput<T>(input, scope);
        if (rows.IfSingle() is not { } candidates)
        {
            candidates = [new BucketPartition<T>(rows.Store(stage, part => new CopyPartition<T>(Top(part))).Outputs, 0)];
        }

        return candidates.Map((part, _) => Top(part));

        // Unlike the candidates, these rows do not depend on the memory, so computing them again gives the same.
        Partition<T> Top(Partition<T> part) => new SlicePartition<T>(new SortPartition<T>(new Candidates(part, order, k), order), 0, k);
    }

    /// <summary>
    /// Leaves out rows that cannot be among the first <paramref name="k"/>; ties keep their order. If that many rows do not fit
    /// in memory it passes on what it holds and starts again.
    /// </summary>
    private sealed class Candidates(Partition<T> input, RowOrder<T> order, long k) : Partition<T>
    {
        private const int MinSlack = 64;

        public override IEnumerable<Batch<T>> Read(TaskContext task)
        {
            using var reservation = task.Reserve();
            var best = new Best(order, k, task);
            foreach (var batch in input.Read(task))
            {
                best.Offer(batch.Span);
                if (!reservation.TryCover(best.Bytes))
                {
                    yield return best.Take();
                }
            }

            yield return best.Take();
        }

        private sealed class Best(RowOrder<T> order, long k, TaskContext task)
        {
            private T[] rows = new T[16];
            private int count;
            private bool hasBar;
            private T bar = default!;

            public long Bytes { get; private set; }

            public void Offer(ReadOnlySpan<T> batch)
            {
                var cancellation = task.Cancellation;
                foreach (ref readonly var row in batch)
                {
                    cancellation.ThrowIfCancellationRequested();
                    if (!hasBar || order.Compare(in row, in bar) < 0)
                    {
                        Add(in row);
                    }
                }
            }

            public Batch<T> Take()
            {
                if (count > k)
                {
                    Trim();
                }

                var taken = new Batch<T>(rows, 0, count);
                (rows, count, Bytes) = (new T[16], 0, 0);
                return taken;
            }

            private void Add(in T row)
            {
                if (count == rows.Length)
                {
                    Array.Resize(ref rows, count * 2);
                }

                rows[count++] = row;
                Bytes += RowSorter<T>.BytesPerRow + RowSize<T>.Held(in row, task.Kept);
                if (count - k >= Math.Max(k, MinSlack))
                {
                    Trim();
                }
            }

            private void Trim()
            {
                var kept = new T[rows.Length];
                new RowSorter<T>(rows, order, task.Cancellation).Sort(count, kept.AsSpan(0, (int)k));
                (Bytes, rows, count) = (Bytes / count * k, kept, (int)k);
                (hasBar, bar) = (true, kept[count - 1]);
            }
        }
    }
}
