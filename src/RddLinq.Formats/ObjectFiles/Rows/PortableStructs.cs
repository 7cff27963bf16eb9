using System.Collections.Immutable;
using System.Numerics;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Codecs;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Formats.ObjectFiles.Rows;

/// <summary>The framework's structs, through their public members. Each has a pair of methods, WriteX and ReadX, found by X.</summary>
internal static class PortableStructs
{
    private static readonly Dictionary<Type, MethodInfo> Readers = typeof(PortableStructs).GetMethods()
        .Where(method => method.Name.StartsWith("Read", StringComparison.Ordinal))
        .ToDictionary(method => TypeFacts.DefinitionOf(method.ReturnType));

    public static (MethodInfo Write, MethodInfo Read)? For(Type type)
    {
        if (!Readers.TryGetValue(TypeFacts.DefinitionOf(type), out var read))
        {
            return null;
        }

        var write = typeof(PortableStructs).GetMethod($"Write{read.Name["Read".Length..]}")!;
        return type.IsGenericType ? (write.MakeGenericMethod(type.GenericTypeArguments), read.MakeGenericMethod(type.GenericTypeArguments)) : (write, read);
    }

    public static bool WrapsArray(Type type) => TypeFacts.DefinitionOf(type) is var definition
        && (definition == typeof(ImmutableArray<>) || definition == typeof(Memory<>) || definition == typeof(ReadOnlyMemory<>));

    public static void WriteDecimal(RowWriter writer, in decimal value)
    {
        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        writer.WriteRawRun<int>(bits);
    }

    public static decimal ReadDecimal(RowReader reader) => new([reader.ReadRaw<int>(), reader.ReadRaw<int>(), reader.ReadRaw<int>(), reader.ReadRaw<int>()]);

    public static void WriteDateTime(RowWriter writer, in DateTime value) => WriteBoth(writer, value.Ticks, (byte)value.Kind);

    public static DateTime ReadDateTime(RowReader reader) => new(reader.ReadRaw<long>(), (DateTimeKind)reader.ReadRaw<byte>());

    public static void WriteDateTimeOffset(RowWriter writer, in DateTimeOffset value) => WriteBoth(writer, value.Ticks, (short)value.TotalOffsetMinutes);

    public static DateTimeOffset ReadDateTimeOffset(RowReader reader) => new(reader.ReadRaw<long>(), TimeSpan.FromMinutes(reader.ReadRaw<short>()));

    public static void WriteTimeSpan(RowWriter writer, in TimeSpan value) => writer.WriteRaw(value.Ticks);

    public static TimeSpan ReadTimeSpan(RowReader reader) => new(reader.ReadRaw<long>());

    public static void WriteTimeOnly(RowWriter writer, in TimeOnly value) => writer.WriteRaw(value.Ticks);

    public static TimeOnly ReadTimeOnly(RowReader reader) => new(reader.ReadRaw<long>());

    public static void WriteDateOnly(RowWriter writer, in DateOnly value) => writer.WriteRaw(value.DayNumber);

    public static DateOnly ReadDateOnly(RowReader reader) => DateOnly.FromDayNumber(reader.ReadRaw<int>());

    public static void WriteGuid(RowWriter writer, in Guid value)
    {
        Span<byte> bytes = stackalloc byte[16];
        value.TryWriteBytes(bytes);
        writer.WriteRawRun<byte>(bytes);
    }

    public static Guid ReadGuid(RowReader reader)
    {
        Span<byte> bytes = stackalloc byte[16];
        reader.ReadRawRun(bytes);
        return new Guid(bytes);
    }

    public static void WriteHalf(RowWriter writer, in Half value) => writer.WriteRaw(BitConverter.HalfToUInt16Bits(value));

    public static Half ReadHalf(RowReader reader) => BitConverter.UInt16BitsToHalf(reader.ReadRaw<ushort>());

    public static void WriteUInt128(RowWriter writer, in UInt128 value) => WriteBoth(writer, (ulong)value, (ulong)(value >> 64));

    public static UInt128 ReadUInt128(RowReader reader) => new(lower: reader.ReadRaw<ulong>(), upper: reader.ReadRaw<ulong>());

    public static void WriteInt128(RowWriter writer, in Int128 value) => WriteUInt128(writer, (UInt128)value);

    public static Int128 ReadInt128(RowReader reader) => (Int128)ReadUInt128(reader);

    public static void WriteBigInteger(RowWriter writer, in BigInteger value)
    {
        var bytes = value.ToByteArray();
        writer.WriteCount(bytes.Length);
        writer.WriteRawRun<byte>(bytes);
    }

    public static BigInteger ReadBigInteger(RowReader reader)
    {
        var bytes = new byte[reader.ReadLength()];
        reader.ReadRawRun<byte>(bytes);
        return new BigInteger(bytes);
    }

    public static void WriteComplex(RowWriter writer, in Complex value) => WriteBoth(writer, value.Real, value.Imaginary);

    public static Complex ReadComplex(RowReader reader) => new(reader.ReadRaw<double>(), reader.ReadRaw<double>());

    public static void WriteRune(RowWriter writer, in Rune value) => writer.WriteRaw(value.Value);

    public static Rune ReadRune(RowReader reader) => new(reader.ReadRaw<int>());

    public static void WriteNullable<T>(RowWriter writer, in T? value)
        where T : struct
    {
        writer.WriteRaw(value.HasValue);
        if (value.HasValue)
        {
            Part<T>.Write(writer, value.GetValueOrDefault());
        }
    }

    public static T? ReadNullable<T>(RowReader reader)
        where T : struct => reader.ReadRaw<bool>() ? Part<T>.Read(reader) : null;

    public static void WritePair<TKey, TValue>(RowWriter writer, in KeyValuePair<TKey, TValue> value)
    {
        Part<TKey>.Write(writer, value.Key);
        Part<TValue>.Write(writer, value.Value);
    }

    public static KeyValuePair<TKey, TValue> ReadPair<TKey, TValue>(RowReader reader) => new(Part<TKey>.Read(reader), Part<TValue>.Read(reader));

    // These wrap the array that was read without copying it, because its elements may follow later.
    public static void WriteImmutableArray<T>(RowWriter writer, in ImmutableArray<T> value) =>
        Part<T[]?>.Write(writer, ImmutableCollectionsMarshal.AsArray(value));

    public static ImmutableArray<T> ReadImmutableArray<T>(RowReader reader) => ImmutableCollectionsMarshal.AsImmutableArray(Part<T[]?>.Read(reader));

    public static void WriteMemory<T>(RowWriter writer, in Memory<T> value) => Part<T[]>.Write(writer, value.ToArray());

    public static Memory<T> ReadMemory<T>(RowReader reader) => Part<T[]>.Read(reader);

    public static void WriteReadOnlyMemory<T>(RowWriter writer, in ReadOnlyMemory<T> value) => Part<T[]>.Write(writer, value.ToArray());

    public static ReadOnlyMemory<T> ReadReadOnlyMemory<T>(RowReader reader) => Part<T[]>.Read(reader);

    private static void WriteBoth<TFirst, TSecond>(RowWriter writer, TFirst first, TSecond second)
    {
        writer.WriteRaw(first);
        writer.WriteRaw(second);
    }

    private static class Part<T>
    {
        private static readonly Slot<T> Slot = PortableLayout.Instance.SlotOf<T>();

        public static void Write(RowWriter writer, T value) => Slot.Write(writer, in value);

        public static T Read(RowReader reader)
        {
            T value = default!;
            Slot.Read(reader, ref value);
            return value;
        }
    }
}
