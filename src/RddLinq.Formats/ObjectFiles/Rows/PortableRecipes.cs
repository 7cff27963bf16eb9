using System.Collections;
using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.Text;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Codecs;
using static RddLinq.Execution.Serialization.Codecs.HashRecipes;

namespace RddLinq.Formats.ObjectFiles.Rows;

/// <summary>The framework's classes that object files hold besides the hash collections, through their public members.</summary>
internal static class PortableRecipes
{
    private static readonly Dictionary<Type, string> Factories = new()
    {
        [typeof(List<>)] = nameof(ForList),
        [typeof(Queue<>)] = nameof(ForQueue),
        [typeof(Stack<>)] = nameof(ForStack),
        [typeof(LinkedList<>)] = nameof(ForLinkedList),
        [typeof(Collection<>)] = nameof(ForCollection),
        [typeof(ObservableCollection<>)] = nameof(ForObservableCollection),
        [typeof(ReadOnlyCollection<>)] = nameof(ForReadOnlyCollection),
        [typeof(SortedSet<>)] = nameof(ForSortedSet),
        [typeof(SortedList<,>)] = nameof(ForSortedList),
        [typeof(SortedDictionary<,>)] = nameof(ForSortedDictionary),
        [typeof(ImmutableList<>)] = nameof(ForImmutableList),
        [typeof(ImmutableSortedSet<>)] = nameof(ForImmutableSortedSet),
        [typeof(BitArray)] = nameof(ForBitArray),
        [typeof(StringBuilder)] = nameof(ForStringBuilder),
        [typeof(Uri)] = nameof(ForUri),
        [typeof(Version)] = nameof(ForVersion),
    };

    public static IEnumerable<Type> Types => Factories.Keys;

    public static Recipe? For(Type type) => Recipe.From(typeof(PortableRecipes), Factories, type);

    private static object? Unusual<T>(IComparer<T> comparer) => ReferenceEquals(comparer, Comparer<T>.Default) ? null : comparer;

    private static Recipe Sequence<TCollection, T>(Func<T[], TCollection> build)
        where TCollection : class, IEnumerable<T> => Elements<TCollection, T>(_ => null, (_, items) => build(items));

    private static Recipe<TClass, TPart, NoValue> Parts<TClass, TPart>(Func<TClass, TPart[]> split, Func<TPart[], TClass> build)
        where TClass : class => new(value => (null, split(value), []), (_, parts, _) => build(parts));

    private static Recipe ForList<T>() => Sequence<List<T>, T>(items => [.. items]);

    private static Recipe ForQueue<T>() => Sequence<Queue<T>, T>(items => new(items));

    private static Recipe ForStack<T>() => Sequence<Stack<T>, T>(items => new(items.Reverse()));

    private static LinkedListRecipe<T> ForLinkedList<T>() => new();

    private static Recipe ForCollection<T>() => Sequence<Collection<T>, T>(items => [.. items]);

    private static Recipe ForObservableCollection<T>() => Sequence<ObservableCollection<T>, T>(items => [.. items]);

    private static Recipe ForReadOnlyCollection<T>() => Sequence<ReadOnlyCollection<T>, T>(items => new(items));

    private static Recipe ForImmutableList<T>() => Sequence<ImmutableList<T>, T>(items => [.. items]);

    private static Recipe ForSortedSet<T>() =>
        Elements<SortedSet<T>, T>(set => Unusual(set.Comparer), (comparer, items) => new(items, (IComparer<T>?)comparer));

    private static Recipe ForImmutableSortedSet<T>() =>
        Elements<ImmutableSortedSet<T>, T>(set => Unusual(set.KeyComparer), (comparer, items) => items.ToImmutableSortedSet((IComparer<T>?)comparer));

    private static Recipe ForSortedList<TKey, TValue>()
        where TKey : notnull =>
        Pairs<SortedList<TKey, TValue>, TKey, TValue>(
            map => Unusual(map.Comparer), (comparer, pairs) => Filled(new SortedList<TKey, TValue>((IComparer<TKey>?)comparer), pairs));

    private static Recipe ForSortedDictionary<TKey, TValue>()
        where TKey : notnull =>
        Pairs<SortedDictionary<TKey, TValue>, TKey, TValue>(
            map => Unusual(map.Comparer), (comparer, pairs) => Filled(new SortedDictionary<TKey, TValue>((IComparer<TKey>?)comparer), pairs));

    private static Recipe<BitArray, bool, NoValue> ForBitArray() => Parts<BitArray, bool>(bits => [.. bits.Cast<bool>()], bits => new(bits));

    private static Recipe<StringBuilder, string, NoValue> ForStringBuilder() =>
        Parts<StringBuilder, string>(text => [text.ToString()], parts => new(parts.Single()));

    private static Recipe<Version, string, NoValue> ForVersion() => Parts<Version, string>(version => [version.ToString()], parts => new(parts.Single()));

    private static Recipe<Uri, (string, bool), NoValue> ForUri() => Parts<Uri, (string Text, bool IsAbsolute)>(
        uri => [(uri.OriginalString, uri.IsAbsoluteUri)],
        parts => new(parts.Single().Text, parts.Single().IsAbsolute ? UriKind.Absolute : UriKind.Relative));

    private static TCollection Filled<TCollection, T>(TCollection collection, IEnumerable<T> items)
        where TCollection : ICollection<T>
    {
        foreach (var item in items)
        {
            collection.Add(item);
        }

        return collection;
    }

    // Nodes point to their list, so they cannot be moved from another one.
    private sealed class LinkedListRecipe<T> : Recipe
    {
        private readonly Recipe bytes = Sequence<LinkedList<T>, T>(items => new(items));

        public override void Write(RowWriter writer, object collection, Layout layout) => bytes.Write(writer, collection, layout);

        public override void Read(RowReader reader, object shell, Layout layout)
        {
            Move(typeof(LinkedList<T>), new LinkedList<T>(), shell);
            Filled((LinkedList<T>)shell, ReadComparerAndKeys<T>(reader, layout).Keys);
        }
    }
}
