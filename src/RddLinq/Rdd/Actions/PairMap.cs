using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace RddLinq.Rdd.Actions;

/// <summary>A dictionary that takes a null key, as Spark's maps do. A key is wrapped in a tuple, which is never null.</summary>
internal sealed class PairMap<TKey, TValue> : IReadOnlyDictionary<TKey, TValue>
{
    private readonly Dictionary<ValueTuple<TKey>, TValue> entries = [];

    public PairMap(IEnumerable<(TKey Key, TValue Value)> pairs)
    {
        foreach (var (key, value) in pairs)
        {
            entries[new(key)] = value;
        }
    }

    public int Count => entries.Count;

    public IEnumerable<TKey> Keys => entries.Keys.Select(key => key.Item1);

    public IEnumerable<TValue> Values => entries.Values;

    public TValue this[TKey key] => TryGetValue(key, out var value) ? value : throw new KeyNotFoundException($"The key '{key}' is not in the dictionary.");

    public bool ContainsKey(TKey key) => entries.ContainsKey(new(key));

    public bool TryGetValue(TKey key, [MaybeNullWhen(false)] out TValue value) => entries.TryGetValue(new(key), out value);

    public IEnumerator<KeyValuePair<TKey, TValue>> GetEnumerator() =>
        entries.Select(entry => KeyValuePair.Create(entry.Key.Item1, entry.Value)).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
