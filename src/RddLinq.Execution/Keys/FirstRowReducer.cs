using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>Keeps each key's first row, and yields it without waiting for the rest.</summary>
internal sealed class FirstRowReducer<TKey, TValue>(KeyEquality<TKey> equality) : KeyedReducer<TKey, TValue, TValue>(equality)
{
    protected override IEnumerable<Batch<Keyed<TKey, TValue>>> ReduceWhatFits(
        IEnumerable<Batch<Keyed<TKey, TValue>>> rows, ReducePass<TKey, TValue, TValue> pass)
    {
        using var seen = new KeyTable<TKey, byte>(pass.Task, pass.MinimumKeys);
        var keys = Equality.Compile();
        Keyed<TKey, TValue>[] fresh = [];
        foreach (var batch in rows)
        {
            fresh = fresh.Length < batch.Count ? new Keyed<TKey, TValue>[batch.Count] : fresh;
            var count = 0;
            foreach (ref readonly var row in batch.Span)
            {
                var hash = keys.Hash(in row.Key);
                if (seen.Find(hash, in row.Key, in keys) >= 0)
                {
                    continue;
                }

                if (seen.TryAdd(hash, in row.Key, row.Position) >= 0)
                {
                    fresh[count++] = row;
                }
                else
                {
                    pass.SetAside(hash, in row);
                }
            }

            yield return new(fresh, 0, count);
        }
    }
}
