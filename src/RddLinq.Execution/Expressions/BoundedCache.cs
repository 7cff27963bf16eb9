using System.Collections.Concurrent;

namespace RddLinq.Execution.Expressions;

/// <summary>A thread-safe cache that, when full, forgets what has not been used since it was last full.</summary>
internal sealed class BoundedCache<TKey, TValue>(int capacity)
    where TKey : notnull
    where TValue : class
{
    private readonly Lock gate = new();
    private volatile ConcurrentDictionary<TKey, TValue> recent = new();
    private volatile ConcurrentDictionary<TKey, TValue> older = new();

    public int Count => recent.Count + older.Count;

    public TValue GetOrAdd(TKey key, Func<TKey, TValue> create)
    {
        if (recent.TryGetValue(key, out var value))
        {
            return value;
        }

        lock (gate)
        {
            if (!older.TryRemove(key, out value))
            {
                value = create(key);
            }

            if (recent.Count >= capacity / 2)
            {
                older = recent;
                recent = new();
            }

            return recent.GetOrAdd(key, value);
        }
    }
}
