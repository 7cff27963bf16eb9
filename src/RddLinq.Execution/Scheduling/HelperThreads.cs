using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Scheduling;

/// <summary>
/// The threads that work beside the caller. They are not the thread pool's, because tasks run long and may block, and they
/// end after a moment without work.
/// </summary>
internal sealed class HelperThreads : IDisposable
{
    private const int StackBytes = 16 << 20;
    private static readonly TimeSpan IdleTime = TimeSpan.FromMilliseconds(100);

    private readonly Queue<(Action Work, ExecutionContext? Context)> queue = new();
    private int idle;
    private int busy;
    private bool isDisposed;

    /// <summary>How many pieces of work are running or about to.</summary>
    public int Busy => Volatile.Read(ref busy);

    /// <summary>Starts the work at once, with the caller's culture and other ambient state. It must not throw.</summary>
    public void Run(Action work, ExecutionContext? context)
    {
        Interlocked.Increment(ref busy);
        lock (queue)
        {
            queue.Enqueue((work, context));
            if (idle >= queue.Count)
            {
                Monitor.Pulse(queue);
                return;
            }
        }

        new Thread(Serve, StackBytes) { IsBackground = true, Name = "RddLinq helper" }.UnsafeStart();
    }

    public void Dispose()
    {
        lock (queue)
        {
            isDisposed = true;
            Monitor.PulseAll(queue);
        }
    }

    private void Serve()
    {
        while (ServeOne())
        {
        }
    }

    // A method of its own, so that an idle thread's stack holds no finished job alive.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool ServeOne()
    {
        (Action Work, ExecutionContext? Context) next;
        lock (queue)
        {
            if (queue.Count == 0 && !isDisposed)
            {
                idle++;
                Monitor.Wait(queue, IdleTime);
                idle--;
            }

            if (!queue.TryDequeue(out next))
            {
                return false;
            }
        }

        if (next.Context is null)
        {
            next.Work();
        }
        else
        {
            ExecutionContext.Run(next.Context, static work => ((Action)work!)(), next.Work);
        }

        Interlocked.Decrement(ref busy);
        return true;
    }
}
