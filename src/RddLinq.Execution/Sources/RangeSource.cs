using System.Globalization;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sources;

/// <summary>Evenly spaced numbers, made as they are read.</summary>
internal sealed class RangeSource(long start, long end, long step, int? partitions) : Source
{
    public override Type RowType => typeof(long);

    public override string Description =>
        string.Create(CultureInfo.InvariantCulture, $"Range({start}, {end}{(step == 1 ? "" : ", " + step.ToString(CultureInfo.InvariantCulture))})");

    public static Int128 Length(long start, long end, long step) => Int128.Max(0, ((Int128)end - start + step - Math.Sign(step)) / step);

    public override SourceScan Open(int parallelism, CancellationToken cancellation) =>
        new Scan(start, step, (long)Length(start, end, step), partitions, parallelism);

    private sealed class Scan(long first, long step, long length, int? partitions, int parallelism) : IndexedScan<long>(length, partitions, parallelism)
    {
        protected override Partition<long> Partition(long start, long count, StageScope scope) => new Numbers(first + (start * step), step, count);
    }

    private sealed class Numbers(long first, long step, long count) : Partition<long>
    {
        public override IEnumerable<Batch<long>> Read(TaskContext task)
        {
            var buffer = new long[Math.Min(count, Batches.Size)];
            for (var (next, left) = (first, count); left > 0; left -= buffer.Length)
            {
                task.Cancellation.ThrowIfCancellationRequested();
                next = Fill(buffer, next, step);
                yield return new(buffer, 0, (int)Math.Min(left, buffer.Length));
            }
        }

        private static long Fill(long[] buffer, long next, long step)
        {
            for (var i = 0; i < buffer.Length; i++, next += step)
            {
                buffer[i] = next;
            }

            return next;
        }
    }
}
