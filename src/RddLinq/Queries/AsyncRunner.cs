using System.Linq.Expressions;
using RddLinq.Execution.Tasks;

namespace RddLinq.Queries;

/// <summary>Runs queries on the engine's own threads, so that neither the caller's thread nor the pool's waits for them.</summary>
internal static class AsyncRunner
{
    public static Task<T> Run<T>(RddContext context, Func<T> work)
    {
        var completion = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        context.Engine.Helpers.Run(
            () =>
            {
                try
                {
                    completion.SetResult(work());
                }
                catch (OperationCanceledException cancelled) when (cancelled.CancellationToken.IsCancellationRequested)
                {
                    completion.SetCanceled(cancelled.CancellationToken);
                }
                catch (Exception error)
                {
                    completion.SetException(error);
                }
            },
            ExecutionContext.Capture());
        return completion.Task;
    }

    /// <summary>A batch is computed only when the consumer asks for a row that is not there yet.</summary>
    public static IAsyncEnumerable<T> Stream<T>(RddContext context, Expression query, CancellationToken cancellation) => AsyncEnumerableEx.Create(enumeration =>
    {
        var both = cancellation.CanBeCanceled && enumeration.CanBeCanceled ? CancellationTokenSource.CreateLinkedTokenSource(cancellation, enumeration) : null;
        var token = both?.Token ?? (cancellation.CanBeCanceled ? cancellation : enumeration);
        var cursor = new BatchCursor<T>(QueryRunner.Batches<T>(context, query, QueryRunner.Streaming, token));
        T current = default!;
        return AsyncEnumerator.Create(
            async () =>
            {
                token.ThrowIfCancellationRequested();
                var hasRow = cursor.Rest.Count > 0 || await Run(context, cursor.TryFill).ConfigureAwait(false);
                current = hasRow ? cursor.Take(1).Span[0] : default!;
                return hasRow;
            },
            () => current,
            async () =>
            {
                using (both)
                {
                    await Run(context, () =>
                    {
                        cursor.Dispose();
                        return true;
                    }).ConfigureAwait(false);
                }
            });
    });
}
