using System.Diagnostics;
using RddLinq.Execution.Scheduling;

namespace RddLinq.Cluster.Transport;

/// <summary>Repeats a call until it is answered.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The token source has no timer or wait handle.")]
internal sealed class Caller
{
    /// <summary>Longer than it takes to declare a worker dead, so it runs out only when the cluster cannot be reached.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private CancellationTokenSource departure = new();

    /// <summary>Repeats the calls in flight at once. Those that passed through the worker that left would otherwise wait out their timeout.</summary>
    public void NoteDeparture() => _ = Interlocked.Exchange(ref departure, new()).CancelAsync();

    /// <param name="call">Throws <see cref="SessionEndedException"/> if the other end is known to be gone.</param>
    /// <exception cref="WorkerLostException">No attempt got through.</exception>
    public async Task<T> Call<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        long? firstFailure = null;
        while (true)
        {
            using var interruption = CancellationTokenSource.CreateLinkedTokenSource(cancellation, Volatile.Read(ref departure).Token);
            try
            {
                var answer = call();
                answer.Ignore();
                return await answer.WaitAsync(interruption.Token).ConfigureAwait(false);
            }
            catch (Exception error) when (error is OrleansException or TimeoutException or OperationCanceledException)
            {
                cancellation.ThrowIfCancellationRequested();
                if (Stopwatch.GetElapsedTime(firstFailure ??= Stopwatch.GetTimestamp()) > Patience)
                {
                    throw new WorkerLostException($"The cluster has not answered for {Patience.TotalSeconds} seconds.", error);
                }

                await Task.Delay(Pause, cancellation).ConfigureAwait(false);
            }
        }
    }
}
