using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>One pass of a <see cref="KeyedReducer{TKey, TIn, TOut}"/>, with what it sets aside, by hash, for later ones.</summary>
/// <param name="level">One more than the number of times that these rows have been divided.</param>
/// <param name="begun">The unfinished results that the pass before suspended. Their keys came before all others.</param>
internal sealed class ReducePass<TKey, TIn, TOut>(TaskContext task, int level, IEnumerable<Batch<Keyed<TKey, TOut>>> begun) : IDisposable
{
    private const int FanOut = 16;

    private RowStore<Keyed<TKey, TIn>>? rows;
    private RowStore<Keyed<TKey, TOut>>? suspended;

    public TaskContext Task => task;

    public IEnumerable<Batch<Keyed<TKey, TOut>>> Begun => begun;

    /// <summary>Grows with the level, so that even keys that all collide are divided only so often.</summary>
    public int MinimumKeys => 1 << Math.Min(level, 24);

    public bool HasSetAside => rows is not null || suspended is not null;

    /// <inheritdoc cref="Overflow{TKey, TValue}"/>
    public void SetAside(int hash, in Keyed<TKey, TIn> row) => (rows ??= new(task, FanOut)).Add(Hashes.Bucket(hash, level, FanOut), in row);

    /// <summary>Takes a key's unfinished result. The key's later rows must be set aside.</summary>
    public void Suspend(int hash, in Keyed<TKey, TOut> result) => (suspended ??= new(task, FanOut)).Add(Hashes.Bucket(hash, level, FanOut), in result);

    /// <summary>Ends this pass, and gives the passes that finish its work, each with its rows.</summary>
    public IEnumerable<(ReducePass<TKey, TIn, TOut> Pass, IEnumerable<Batch<Keyed<TKey, TIn>>> Rows)> Divide()
    {
        rows?.Seal();
        suspended?.Seal();
        for (var bucket = 0; bucket < FanOut; bucket++)
        {
            if (rows?.RowsIn(bucket) > 0 || suspended?.RowsIn(bucket) > 0)
            {
                var next = new ReducePass<TKey, TIn, TOut>(task, level + 1, suspended?.Read(bucket, task.Cancellation) ?? []);
                yield return (next, rows?.Read(bucket, task.Cancellation) ?? []);
            }
        }
    }

    public void Dispose()
    {
        rows?.Dispose();
        suspended?.Dispose();
    }
}
