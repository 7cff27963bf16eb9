using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Encodings;

namespace RddLinq.Formats.Parquet.Values;

/// <summary>Turns PLAIN bytes into a member's type: those of pages, dictionaries and statistics alike. It serves one thread.</summary>
internal abstract class ValueDecoder<T>
{
    /// <summary>Fills <paramref name="values"/> and returns how many bytes that took.</summary>
    /// <exception cref="BadValueException">A value does not convert.</exception>
    public abstract int Decode(ReadOnlySpan<byte> plain, Span<T> values);

    public virtual void DecodeDictionary(ReadOnlySpan<byte> plain, Span<T> entries) => Decode(plain, entries);

    public ValueDecoder<TResult> Then<TResult>(Func<T, TResult> convert) => new ConvertingDecoder<T, TResult>(this, convert);
}

/// <summary>For values that are stored as they lie in memory.</summary>
internal sealed class CopyingDecoder<T> : ValueDecoder<T> where T : unmanaged
{
    public override int Decode(ReadOnlySpan<byte> plain, Span<T> values)
    {
        var target = MemoryMarshal.AsBytes(values);
        new ByteCursor(plain).Take(target.Length).CopyTo(target);
        return target.Length;
    }
}

internal sealed class ConvertingDecoder<TStored, T>(ValueDecoder<TStored> stored, Func<TStored, T> convert) : ValueDecoder<T>
{
    private readonly TStored[] scratch = new TStored[256];

    public override int Decode(ReadOnlySpan<byte> plain, Span<T> values)
    {
        var used = 0;
        while (!values.IsEmpty)
        {
            var some = scratch.AsSpan(0, Math.Min(scratch.Length, values.Length));
            used += stored.Decode(plain[used..], some);
            for (var i = 0; i < some.Length; i++)
            {
                values[i] = convert(some[i]);
            }

            values = values[some.Length..];
        }

        return used;
    }
}

/// <summary>For values of <paramref name="width"/> bytes, or of their own length if that is 0.</summary>
internal class BytesDecoder<T>(int width, Func<ReadOnlySpan<byte>, T> convert) : ValueDecoder<T>
{
    public override int Decode(ReadOnlySpan<byte> plain, Span<T> values)
    {
        var cursor = new ByteCursor(plain);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = convert(PlainBytes.Next(ref cursor, width));
        }

        return cursor.Position;
    }
}

/// <summary>Gives equal entries of small dictionaries one instance across row groups, so that keys compare by reference.</summary>
internal sealed class StringDecoder(int width) : BytesDecoder<string>(width, StrictUtf8.Decode)
{
    private const int MostShared = 1024;

    private readonly HashSet<string> shared = [];

    public override void DecodeDictionary(ReadOnlySpan<byte> plain, Span<string> entries)
    {
        Decode(plain, entries);
        foreach (ref var entry in entries.Length <= MostShared ? entries : [])
        {
            if (shared.TryGetValue(entry, out var known))
            {
                entry = known;
            }
            else if (shared.Count < MostShared)
            {
                shared.Add(entry);
            }
        }
    }
}

/// <summary>For decimals stored as an int or a long, which always fit.</summary>
internal sealed class DecimalDecoder<TStored>(byte scale) : ValueDecoder<decimal> where TStored : unmanaged, IBinaryInteger<TStored>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Decode(ReadOnlySpan<byte> plain, Span<decimal> values)
    {
        var bytes = new ByteCursor(plain).Take((long)values.Length * Unsafe.SizeOf<TStored>());
        var stored = MemoryMarshal.Cast<byte, TStored>(bytes);
        var digits = scale;
        for (var i = 0; i < values.Length; i++)
        {
            var unscaled = long.CreateTruncating(stored[i]);
            var sign = unscaled >> 63;
            var magnitude = (unscaled ^ sign) - sign;
            values[i] = new decimal((int)magnitude, (int)(magnitude >> 32), 0, unscaled < 0, digits);
        }

        return bytes.Length;
    }
}
