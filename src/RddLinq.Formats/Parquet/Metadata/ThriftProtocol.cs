using System.Buffers;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>Thrift's compact protocol. Reading trusts no length and no depth.</summary>
internal static class ThriftProtocol
{
    private const int MaxDepth = 32;
    private const int LongListMark = 15;

    private enum Wire { Stop, True, False, Byte, Int16, Int32, Int64, Double, Binary, List, Set, Map, Struct }

    public static ThriftStruct Read(ref ByteCursor cursor) => ReadStruct(ref cursor, 0);

    /// <summary>Fields must have been set in ascending order, at most 15 ids apart.</summary>
    public static void Write(ThriftStruct fields, ArrayBufferWriter<byte> output)
    {
        var previous = 0;
        foreach (var (id, value) in fields.Fields)
        {
            output.Put((byte)(((id - previous) << 4) | (int)WireOf(value)));
            WriteValue(value, output);
            previous = id;
        }

        output.Put((byte)Wire.Stop);
    }

    private static ThriftStruct ReadStruct(ref ByteCursor cursor, int depth)
    {
        var fields = new ThriftStruct();
        var id = 0;
        while (cursor.Byte() is var header and not (byte)Wire.Stop)
        {
            id = header >> 4 == 0 ? (int)cursor.ZigZag() : id + (header >> 4);
            var wire = (Wire)(header & 15);
            fields[id] = wire is Wire.True or Wire.False ? wire == Wire.True : ReadValue(ref cursor, wire, depth + 1);
        }

        return fields;
    }

    private static object ReadValue(ref ByteCursor cursor, Wire wire, int depth) => wire switch
    {
        _ when depth > MaxDepth => throw new InvalidDataException("its metadata is nested too deeply"),
        Wire.True or Wire.False => cursor.Byte() == (byte)Wire.True,
        Wire.Byte => (sbyte)cursor.Byte(),
        Wire.Int16 or Wire.Int32 => (int)cursor.ZigZag(),
        Wire.Int64 => cursor.ZigZag(),
        Wire.Double => cursor.Take(sizeof(double)).ToArray(),
        Wire.Binary => cursor.Take((long)cursor.Varint()).ToArray(),
        Wire.List or Wire.Set => ReadList(ref cursor, depth),
        Wire.Struct => ReadStruct(ref cursor, depth),
        _ => throw new InvalidDataException($"its metadata holds a value of the unknown type {(int)wire}"),
    };

    private static object[] ReadList(ref ByteCursor cursor, int depth)
    {
        var header = cursor.Byte();
        var count = header >> 4 == LongListMark ? cursor.Varint() : (ulong)(header >> 4);
        var items = count <= (ulong)cursor.Rest.Length ? new object[count] : throw ByteCursor.EndsEarly();
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = ReadValue(ref cursor, (Wire)(header & 15), depth + 1);
        }

        return items;
    }

    private static Wire WireOf(object value) => value switch
    {
        true => Wire.True,
        false => Wire.False,
        sbyte => Wire.Byte,
        int => Wire.Int32,
        long => Wire.Int64,
        byte[] => Wire.Binary,
        object[] => Wire.List,
        ThriftStruct => Wire.Struct,
        _ => throw new ArgumentException($"{value.GetType()} is not a Thrift value.", nameof(value)),
    };

    private static void WriteValue(object value, ArrayBufferWriter<byte> output)
    {
        switch (value)
        {
            case sbyte number:
                output.Put(number);
                break;
            case int number:
                output.PutZigZag(number);
                break;
            case long number:
                output.PutZigZag(number);
                break;
            case byte[] bytes:
                output.PutVarint((ulong)bytes.Length);
                output.Write(bytes);
                break;
            case ThriftStruct fields:
                Write(fields, output);
                break;
            case object[] items:
                output.Put((byte)((Math.Min(items.Length, LongListMark) << 4) | (int)(items.Length == 0 ? Wire.Struct : WireOf(items[0]))));
                if (items.Length >= LongListMark)
                {
                    output.PutVarint((ulong)items.Length);
                }

                Array.ForEach(items, item => WriteValue(item, output));
                break;
        }
    }
}
