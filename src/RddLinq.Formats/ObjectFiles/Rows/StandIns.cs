using System.Collections;
using System.Collections.ObjectModel;
using System.Globalization;
using System.Net;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Formats.ObjectFiles.Rows;

/// <summary>
/// Objects whose class is a hidden detail of the compiler or a library, and which users know by an interface or a base class:
/// string comparers, IP addresses, the results of collection expressions, and groups. They come back as objects that behave the same.
/// </summary>
internal static class StandIns
{
    private enum Kind : byte
    {
        Ordinal,
        OrdinalIgnoreCase,
        Culture,
        ByReference,
        ReadOnlyList,
        Group,
        Address,
    }

    public static bool Replaces(Type type) =>
        (TypeFacts.IsFramework(type)
            && (typeof(StringComparer).IsAssignableFrom(type) || typeof(IPAddress).IsAssignableFrom(type) || type == typeof(ReferenceEqualityComparer)))
        || type.Name.StartsWith("<>z__ReadOnly", StringComparison.Ordinal)
        || (TypeFacts.Is(type, typeof(IGrouping<,>))
            && (TypeFacts.IsFramework(type) || type.Assembly.GetName().Name is "RddLinq" or "RddLinq.Execution" or "RddLinq.Formats"));

    public static void Write(RowWriter writer, object value)
    {
        switch (value)
        {
            case ReferenceEqualityComparer:
                writer.WriteRaw(Kind.ByReference);
                break;
            case StringComparer comparer when StringComparer.IsWellKnownOrdinalComparer(comparer, out var ignoresCase):
                writer.WriteRaw(ignoresCase ? Kind.OrdinalIgnoreCase : Kind.Ordinal);
                break;
            case StringComparer comparer when StringComparer.IsWellKnownCultureAwareComparer(comparer, out var culture, out var options):
                writer.WriteRaw(Kind.Culture);
                writer.WriteString(culture.Name);
                writer.WriteRaw(options);
                break;
            case IPAddress address:
                writer.WriteRaw(Kind.Address);
                writer.WriteString(address.ToString());
                break;
            case IEnumerable:
                var group = Array.Find(value.GetType().GetInterfaces(), face => TypeFacts.DefinitionOf(face) == typeof(IGrouping<,>));
                var arguments = (group ?? value.GetType()).GenericTypeArguments;
                writer.WriteRaw(group is null ? Kind.ReadOnlyList : Kind.Group);
                Array.ForEach(arguments, writer.WriteType);
                Sequence.Of(arguments).Write(writer, value);
                break;
            default:
                throw RowWriter.Refuse(value, "it is an unknown comparer");
        }
    }

    public static object Read(RowReader reader) => reader.ReadRaw<Kind>() switch
    {
        Kind.Ordinal => StringComparer.Ordinal,
        Kind.OrdinalIgnoreCase => StringComparer.OrdinalIgnoreCase,
        Kind.Culture => StringComparer.Create(CultureInfo.GetCultureInfo(reader.ReadString()!), reader.ReadRaw<CompareOptions>()),
        Kind.ByReference => ReferenceEqualityComparer.Instance,
        Kind.ReadOnlyList => Sequence.Of([reader.ReadType()]).Read(reader),
        Kind.Group => Sequence.Of([reader.ReadType(), reader.ReadType()]).Read(reader),
        Kind.Address => IPAddress.Parse(reader.ReadString()!),
        _ => throw RowReader.Corrupt("an object has an unknown form"),
    };

    private abstract class Sequence
    {
        public static Sequence Of(Type[] arguments) =>
            Generic.New<Sequence>(arguments.Length == 1 ? typeof(ListSequence<>) : typeof(GroupSequence<,>), arguments);

        public abstract void Write(RowWriter writer, object value);

        public abstract object Read(RowReader reader);
    }

    private sealed class ListSequence<T> : Sequence
    {
        public override void Write(RowWriter writer, object value) => writer.Write(((IEnumerable<T>)value).ToArray());

        public override object Read(RowReader reader) => new ReadOnlyCollection<T>(reader.Read<T[]>());
    }

    private sealed class GroupSequence<TKey, T> : Sequence
    {
        public override void Write(RowWriter writer, object value)
        {
            var group = (IGrouping<TKey, T>)value;
            writer.Write((group.Key, group.ToArray()));
        }

        public override object Read(RowReader reader)
        {
            var (key, elements) = reader.Read<(TKey, T[])>();
            return new Group<TKey, T>(key, elements);
        }
    }

    private sealed class Group<TKey, T>(TKey key, T[] elements) : ReadOnlyCollection<T>(elements), IGrouping<TKey, T>
    {
        public TKey Key => key;
    }
}
