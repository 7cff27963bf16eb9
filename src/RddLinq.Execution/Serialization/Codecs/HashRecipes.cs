using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Reflection;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>The collections that store hash codes, which differ for a copy of a key or in another process.</summary>
internal static class HashRecipes
{
    private static readonly Dictionary<Type, string> Factories = new()
    {
        [typeof(Dictionary<,>)] = nameof(ForDictionary),
        [typeof(OrderedDictionary<,>)] = nameof(ForOrderedDictionary),
        [typeof(ConcurrentDictionary<,>)] = nameof(ForConcurrentDictionary),
        [typeof(ImmutableDictionary<,>)] = nameof(ForImmutableDictionary),
        [typeof(FrozenDictionary<,>)] = nameof(ForFrozenDictionary),
        [typeof(HashSet<>)] = nameof(ForHashSet),
        [typeof(ImmutableHashSet<>)] = nameof(ForImmutableHashSet),
        [typeof(FrozenSet<>)] = nameof(ForFrozenSet),
        [typeof(Lookup<,>)] = nameof(ForLookup),
        [typeof(Hashtable)] = nameof(ForHashtable),
    };

    public static Recipe? For(Type type) => Recipe.From(typeof(HashRecipes), Factories, type);

    /// <summary>A recipe for a collection of pairs.</summary>
    public static Recipe Pairs<TCollection, TKey, TValue>(
        Func<TCollection, object?> comparer, Func<object?, IEnumerable<KeyValuePair<TKey, TValue>>, TCollection> build)
        where TCollection : class, IEnumerable<KeyValuePair<TKey, TValue>> =>
        new Recipe<TCollection, TKey, TValue>(
            collection => Unzip(comparer(collection), collection),
            (comparer, keys, values) => build(comparer, keys.Zip(values, KeyValuePair.Create)));

    /// <summary>A recipe for a collection of elements.</summary>
    public static Recipe Elements<TCollection, T>(Func<TCollection, object?> comparer, Func<object?, T[], TCollection> build)
        where TCollection : class, IEnumerable<T> =>
        new Recipe<TCollection, T, NoValue>(collection => (comparer(collection), [.. collection], []), (comparer, items, _) => build(comparer, items));

    /// <summary>Null stands for the default comparer, which then needs no name.</summary>
    private static object? Unusual<T>(IEqualityComparer<T>? comparer) => ReferenceEquals(comparer, EqualityComparer<T>.Default) ? null : comparer;

    private static Recipe ForDictionary<TKey, TValue>()
        where TKey : notnull =>
        Pairs<Dictionary<TKey, TValue>, TKey, TValue>(map => Unusual(map.Comparer), (comparer, pairs) => new(pairs, (IEqualityComparer<TKey>?)comparer));

    private static Recipe ForOrderedDictionary<TKey, TValue>()
        where TKey : notnull =>
        Pairs<OrderedDictionary<TKey, TValue>, TKey, TValue>(map => Unusual(map.Comparer), (comparer, pairs) => new(pairs, (IEqualityComparer<TKey>?)comparer));

    private static Recipe ForConcurrentDictionary<TKey, TValue>()
        where TKey : notnull =>
        Pairs<ConcurrentDictionary<TKey, TValue>, TKey, TValue>(
            map => Unusual(map.Comparer), (comparer, pairs) => new(pairs, (IEqualityComparer<TKey>?)comparer));

    private static Recipe ForImmutableDictionary<TKey, TValue>()
        where TKey : notnull =>
        Pairs<ImmutableDictionary<TKey, TValue>, TKey, TValue>(
            map => new[] { Unusual(map.KeyComparer), Unusual(map.ValueComparer) },
            (comparers, pairs) => comparers is object?[] and [var keys, var values]
                ? pairs.ToImmutableDictionary((IEqualityComparer<TKey>?)keys, (IEqualityComparer<TValue>?)values)
                : throw RowReader.Corrupt("a dictionary lacks its comparers"));

    private static Recipe ForFrozenDictionary<TKey, TValue>()
        where TKey : notnull =>
        Pairs<FrozenDictionary<TKey, TValue>, TKey, TValue>(
            map => Unusual(map.Comparer), (comparer, pairs) => pairs.ToFrozenDictionary((IEqualityComparer<TKey>?)comparer));

    private static Recipe ForHashSet<T>() =>
        Elements<HashSet<T>, T>(set => Unusual(set.Comparer), (comparer, items) => new(items, (IEqualityComparer<T>?)comparer));

    private static Recipe ForImmutableHashSet<T>() =>
        Elements<ImmutableHashSet<T>, T>(set => Unusual(set.KeyComparer), (comparer, items) => items.ToImmutableHashSet((IEqualityComparer<T>?)comparer));

    private static Recipe ForFrozenSet<T>() =>
        Elements<FrozenSet<T>, T>(set => Unusual(set.Comparer), (comparer, items) => items.ToFrozenSet((IEqualityComparer<T>?)comparer));

    private static Recipe<Lookup<TKey, TValue>, TKey, TValue> ForLookup<TKey, TValue>() => new(
        lookup => Unzip(
            Unusual(HiddenComparer<IEqualityComparer<TKey>>(typeof(Lookup<TKey, TValue>)).GetValue(lookup) as IEqualityComparer<TKey>),
            lookup.SelectMany(group => group, (group, value) => KeyValuePair.Create(group.Key, value))),
        (comparer, keys, values) =>
            (Lookup<TKey, TValue>)keys.Zip(values).ToLookup(pair => pair.First, pair => pair.Second, (IEqualityComparer<TKey>?)comparer));

    private static Recipe<Hashtable, object, object?> ForHashtable() => new(
        table => (HiddenComparer<IEqualityComparer>(typeof(Hashtable)).GetValue(table), [.. table.Keys.Cast<object>()], [.. table.Values.Cast<object?>()]),
        (comparer, keys, values) =>
        {
            var table = new Hashtable(keys.Length, (IEqualityComparer?)comparer);
            foreach (var (key, value) in keys.Zip(values))
            {
                table.Add(key, value);
            }

            return table;
        });

    private static FieldInfo HiddenComparer<TComparer>(Type collection) => TypeFacts.Fields(collection).Single(field => field.FieldType == typeof(TComparer));

    private static (object?, TKey[], TValue[]) Unzip<TKey, TValue>(object? comparer, IEnumerable<KeyValuePair<TKey, TValue>> pairs)
    {
        var all = pairs.ToArray();
        return (comparer, Array.ConvertAll(all, pair => pair.Key), Array.ConvertAll(all, pair => pair.Value));
    }
}
