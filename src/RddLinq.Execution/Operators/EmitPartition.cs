using System.Runtime.CompilerServices;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>The rows that a fused loop emits.</summary>
/// <param name="limit">The loop stops at once after this many.</param>
internal sealed class EmitPartition<TIn, TOut>(LoopTask<TIn> loop, long limit = long.MaxValue) : Partition<TOut>
{
    private const int MaxBufferBytes = 32 << 10;

    public override IEnumerable<Batch<TOut>> Read(TaskContext task)
    {
        var remaining = limit;
        if (remaining <= 0)
        {
            yield break;
        }

        var maxRows = Math.Clamp(MaxBufferBytes / Unsafe.SizeOf<TOut>(), 16, Batches.Size);
        var buffer = new TOut[task.IsStreamed ? 1 : 16];
        using var running = loop.Start(task);
        var frame = running.Frame;
        foreach (var (input, start, end) in loop.Spans(task))
        {
            var next = start;
            do
            {
                (frame.Target, frame.Count, frame.Capacity) = (buffer, 0, (int)Math.Min(buffer.Length, remaining));
                var failure = TryRun(running, input, ref next, end);
                yield return new Batch<TOut>(buffer, 0, frame.Count);
                failure?.Throw();
                if ((remaining -= frame.Count) == 0)
                {
                    yield break;
                }

                if (frame.Count == buffer.Length && buffer.Length < maxRows && Batches.AreLight(buffer, task.Kept))
                {
                    buffer = new TOut[Math.Min(maxRows, buffer.Length * 4)];
                }
            }
            while (next < end || frame.IsSuspended);
        }
    }

    private static Failure? TryRun(RunningLoop running, object input, ref int next, int end)
    {
        try
        {
            next = running.Run(input, next, end);
            return null;
        }
        catch (Exception error)
        {
            return new Failure(error);
        }
    }
}
