using System.Buffers.Binary;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Encodings;

/// <summary>Rewrites a page of one of the rarer encodings as PLAIN, so that values are converted in one place.</summary>
internal sealed class PlainTranscoder(SchemaNode column, int maxPageBytes) : IDisposable
{
    private readonly PooledArray<byte> plainRoom = new();
    private readonly PooledArray<long> numberRoom = new();
    private readonly PooledArray<long> prefixRoom = new();

    /// <param name="encoding">How <paramref name="data"/> is encoded.</param>
    /// <param name="data">The values of one page.</param>
    /// <param name="slots">The page's count of values and nulls.</param>
    public ArraySegment<byte> ToPlain(PageEncoding encoding, ArraySegment<byte> data, int slots) => (encoding, column.Physical) switch
    {
        (PageEncoding.Plain, _) => data,
        _ when data.Count == 0 => data,
        (PageEncoding.DeltaBinaryPacked, PhysicalType.Int32 or PhysicalType.Int64) => FromDeltas(data, slots),
        (PageEncoding.DeltaLengthByteArray, PhysicalType.ByteArray) => FromDeltaArrays(data, slots, hasPrefixes: false),
        (PageEncoding.DeltaByteArray, PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray) => FromDeltaArrays(data, slots, hasPrefixes: true),
        (PageEncoding.ByteStreamSplit, not PhysicalType.ByteArray) => FromByteStreams(data),
        _ => throw new InvalidDataException($"the encoding {encoding} is not supported for {column.Physical} values"),
    };

    public void Dispose()
    {
        plainRoom.Dispose();
        numberRoom.Dispose();
        prefixRoom.Dispose();
    }

    private ArraySegment<byte> FromByteStreams(ReadOnlySpan<byte> data)
    {
        var width = column.Width;
        var count = data.Length / width;
        var plain = plainRoom.Reserve(count * width);
        var target = plain.AsSpan();
        for (var stream = 0; stream < width; stream++)
        {
            var bytes = data.Slice(stream * count, count);
            for (var i = 0; i < bytes.Length; i++)
            {
                target[(i * width) + stream] = bytes[i];
            }
        }

        return plain;
    }

    private ArraySegment<byte> FromDeltas(ReadOnlySpan<byte> data, int slots)
    {
        var cursor = new ByteCursor(data);
        var numbers = ReadDeltas(ref cursor, slots, numberRoom);
        var plain = plainRoom.Reserve(numbers.Length * column.Width);
        var target = plain.AsSpan();
        for (var i = 0; i < numbers.Length; i++)
        {
            if (column.Physical == PhysicalType.Int32)
            {
                BinaryPrimitives.WriteInt32LittleEndian(target[(i * 4)..], (int)numbers[i]);
            }
            else
            {
                BinaryPrimitives.WriteInt64LittleEndian(target[(i * 8)..], numbers[i]);
            }
        }

        return plain;
    }

    /// <summary>Each value is a prefix of the one before it, then bytes of its own.</summary>
    private ArraySegment<byte> FromDeltaArrays(ReadOnlySpan<byte> data, int slots, bool hasPrefixes)
    {
        var cursor = new ByteCursor(data);
        var prefixes = hasPrefixes ? ReadDeltas(ref cursor, slots, prefixRoom) : default;
        var suffixes = ReadDeltas(ref cursor, slots, numberRoom);
        if (hasPrefixes && prefixes.Length != suffixes.Length)
        {
            throw new InvalidDataException($"a page has {prefixes.Length} prefixes for {suffixes.Length} values");
        }

        var lengthBytes = column.Physical == PhysicalType.ByteArray ? sizeof(int) : 0;
        var (total, length) = (0L, 0);
        var sizing = cursor;
        for (var i = 0; i < suffixes.Length; i++)
        {
            var prefix = hasPrefixes ? (int)prefixes[i] : 0;
            length = (uint)prefix <= length
                ? prefix + sizing.Take((int)suffixes[i]).Length
                : throw new InvalidDataException("a value shares more bytes with the one before it than that one has");
            total += lengthBytes + length;
        }

        var plain = plainRoom.Reserve(PageLimit.Check(total, maxPageBytes));
        Span<byte> rest = plain, previous = default;
        for (var i = 0; i < suffixes.Length; i++)
        {
            var prefix = hasPrefixes ? (int)prefixes[i] : 0;
            var value = rest.Slice(lengthBytes, prefix + (int)suffixes[i]);
            if (lengthBytes > 0)
            {
                BinaryPrimitives.WriteInt32LittleEndian(rest, value.Length);
            }

            previous[..prefix].CopyTo(value);
            cursor.Take(value.Length - prefix).CopyTo(value[prefix..]);
            previous = value;
            rest = rest[(lengthBytes + value.Length)..];
        }

        return plain;
    }

    /// <summary>A first value, then blocks of differences: each block a minimum and several bit-packed miniblocks above it.</summary>
    private Span<long> ReadDeltas(scoped ref ByteCursor cursor, int slots, PooledArray<long> room)
    {
        var (blockSize, miniblocks, count) = (cursor.Varint(), cursor.Varint(), cursor.Varint());
        if (blockSize > int.MaxValue || miniblocks == 0 || blockSize < miniblocks || blockSize / miniblocks % 8 != 0 || count > (ulong)slots)
        {
            throw new InvalidDataException($"a page of {slots} values claims {count} in blocks of {blockSize} with {miniblocks} miniblocks");
        }

        var miniblockSize = (long)(blockSize / miniblocks);
        Span<long> values = room.Reserve(PageLimit.Check((long)count * sizeof(long), maxPageBytes) / sizeof(long));
        var value = cursor.ZigZag();
        values[..Math.Min(1, values.Length)].Fill(value);
        for (var done = 1; done < values.Length;)
        {
            var minimum = cursor.ZigZag();
            var widths = cursor.Take((long)miniblocks);
            for (var block = 0; block < widths.Length && done < values.Length; block++)
            {
                var width = widths[block] <= 64 ? widths[block] : throw new InvalidDataException($"a page claims differences of {widths[block]} bits");
                var wanted = Math.Min(miniblockSize, values.Length - done);
                var packed = cursor.Rest;
                cursor.Take(Math.Max(((wanted * width) + 7) / 8, Math.Min(miniblockSize / 8 * width, packed.Length)));
                for (var i = 0; i < wanted; i++)
                {
                    values[done++] = value += minimum + (long)BitPacking.At(packed, width, i);
                }
            }
        }

        return values;
    }
}
