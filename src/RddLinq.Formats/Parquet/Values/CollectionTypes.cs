using System.Collections.Immutable;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.Parquet.Values;

/// <summary>The .NET types that stand for Parquet's lists and maps.</summary>
internal static class CollectionTypes
{
    /// <summary>Null if the type is not a collection.</summary>
    public static Type? ItemOf(Type type) => type == typeof(string) ? null : ArgumentsOf(type, typeof(IEnumerable<>))?[0];

    /// <summary>The types of key and value; null if the type is not a dictionary.</summary>
    public static Type[]? EntryOf(Type type) => ArgumentsOf(type, typeof(IReadOnlyDictionary<,>)) ?? ArgumentsOf(type, typeof(IDictionary<,>));

    /// <summary>Makes the collection from a list that it may keep; null if there is no way to.</summary>
    public static Func<List<TItem>, T>? Factory<T, TItem>()
    {
        var type = typeof(T);
        if (type.IsAssignableFrom(typeof(List<TItem>)))
        {
            return items => (T)(object)items;
        }

        if (type == typeof(TItem[]) || type == typeof(ImmutableArray<TItem>) || type.IsAssignableFrom(typeof(ImmutableList<TItem>)))
        {
            return items => (T)(type.IsArray ? items.ToArray() : type.IsValueType ? items.ToImmutableArray() : (object)items.ToImmutableList());
        }

        var concrete = !type.IsInterface ? type : EntryOf(type) is { } entry ? typeof(Dictionary<,>).MakeGenericType(entry) : typeof(HashSet<TItem>);
        return type.IsAssignableFrom(concrete) && typeof(ICollection<TItem>).IsAssignableFrom(concrete) && concrete.GetConstructor([]) is not null
            ? items => (T)Fill((ICollection<TItem>)Activator.CreateInstance(concrete)!, items)
            : null;
    }

    private static ICollection<TItem> Fill<TItem>(ICollection<TItem> collection, List<TItem> items)
    {
        foreach (var item in items)
        {
            try
            {
                collection.Add(item);
            }
            catch (ArgumentException)
            {
                throw new BadValueException(item, "its key is null or repeated; read the map as a list of KeyValuePair");
            }
        }

        return collection;
    }

    private static Type[]? ArgumentsOf(Type type, Type definition) =>
        type.GetInterfaces().Prepend(type).FirstOrDefault(face => TypeFacts.DefinitionOf(face) == definition)?.GenericTypeArguments;
}
