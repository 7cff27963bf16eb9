using System.Collections;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Codecs;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Sizing;

/// <summary>Measures the objects of exactly one type.</summary>
internal sealed class ObjectSizer
{
    private const int Samples = 32;

    private static readonly ConditionalWeakTable<Type, ObjectSizer> All = [];

    private ObjectSizer? lastSubtype;

    private ObjectSizer(Type type)
    {
        Key = TypeKey.Of(type);
        NeverSpills = TypeFacts.NeverSpills(type);
        IsLeaf = type.IsArray ? HoldsOnlyStrings(type.GetElementType()!) : TypeFacts.Fields(type).All(field => HoldsOnlyStrings(field.FieldType));
    }

    public TypeKey Key { get; }

    public bool NeverSpills { get; }

    /// <summary>Whether the objects refer to nothing but strings.</summary>
    public bool IsLeaf { get; }

    /// <summary>Made on first use, because a type may contain itself.</summary>
    public BodySizer Measure => field ??= Generate(Key.Type);

    public static ObjectSizer Of(Type type) => All.GetValue(type, static type => new ObjectSizer(type));

    public static long Aligned(long size) => (size + 7) & ~7L;

    public ObjectSizer ForSubtype(Type type)
    {
        if (lastSubtype is { } last && last.Key.Type == type)
        {
            return last;
        }

        // Remembering a type that can be unloaded would hold it loaded.
        var sizer = Of(type);
        return type.IsCollectible ? sizer : lastSubtype = sizer;
    }

    private static bool HoldsOnlyStrings(Type member) =>
        member == typeof(string) || TypeFacts.IsFlat(member)
            || (member.IsValueType && TypeFacts.Fields(member).All(field => HoldsOnlyStrings(field.FieldType)));

    private static BodySizer Generate(Type type)
    {
        if (type == typeof(string))
        {
            return static (ref _, value) => SizeWalk.OfString((string)value);
        }

        if (type.IsArray)
        {
            return ((Func<BodySizer>)ForArray<int>).Method.GetGenericMethodDefinition()
                .MakeGenericMethod(type.GetElementType()!).CreateDelegate<Func<BodySizer>>()();
        }

        var fields = SizeEmitter.ForObject(type);
        return TypeFacts.IsFramework(type) && IsMadeOfNodes(type) ? ForNodes(fields) : fields;
    }

    private static bool IsMadeOfNodes(Type type) =>
        typeof(ICollection).IsAssignableFrom(type)
        && TypeFacts.Fields(type).Any(root => root.FieldType.IsClass && TypeFacts.Fields(root.FieldType).Any(link => link.FieldType == root.FieldType));

    // A linked list or a tree that is too large to walk is judged by the nodes that were reached.
    private static BodySizer ForNodes(BodySizer fields) => (ref walk, value) =>
    {
        var (branches, skipped) = (walk.Branches, walk.Skipped);
        var size = fields(ref walk, value);
        var reached = walk.Branches - branches;
        return walk.Skipped == skipped || reached == 0 ? size : Math.Max(size, size / reached * ((ICollection)value).Count);
    };

    private static BodySizer ForArray<T>()
    {
        var element = RuntimeHelpers.IsReferenceOrContainsReferences<T>() ? SizeEmitter.ForSlot<T>() : null;
        return (ref walk, value) =>
        {
            var elements = ArrayCodec<T>.Elements(value);
            var size = Aligned(24 + ((long)elements.Length * Unsafe.SizeOf<T>()));

            // The first element alone is charged with whatever all of them share.
            return element is null || elements.IsEmpty ? size : size + element(ref walk, in elements[0]) + Sample(ref walk, elements[1..], element);
        };
    }

    private static long Sample<T>(ref SizeWalk walk, ReadOnlySpan<T> elements, SlotSizer<T> element)
    {
        var (wanted, skipped) = (Math.Min(elements.Length, Samples), walk.Skipped);
        long total = 0;
        var taken = 0;
        while (taken < wanted && walk.Skipped == skipped)
        {
            // One from each stretch, at a scattered offset so that a pattern in the data does not mislead.
            var start = (int)((long)taken * elements.Length / wanted);
            var offset = (int)((uint)taken * 2654435761u % (uint)(elements.Length / wanted));
            total += element(ref walk, in elements[start + offset]);
            taken++;
        }

        return taken == 0 ? 0 : (long)((double)total * elements.Length / taken);
    }
}
