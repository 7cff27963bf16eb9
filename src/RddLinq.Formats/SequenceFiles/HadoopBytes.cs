using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>Hadoop's numbers and text. A vint is one byte from -112 to 127, or else a marker of sign and size and then the bytes.</summary>
internal static class HadoopBytes
{
    private const int PositiveMarkers = -112;
    private const int NegativeMarkers = -120;

    /// <summary>How many bytes a vint takes, from its first.</summary>
    public static int VIntLength(byte first) => (sbyte)first switch
    {
        >= PositiveMarkers => 1,
        >= NegativeMarkers and var marker => 1 + PositiveMarkers - marker,
        var marker => 1 + NegativeMarkers - marker,
    };

    public static long VInt(this ref ByteCursor cursor)
    {
        var first = cursor.Byte();
        if ((sbyte)first >= PositiveMarkers)
        {
            return (sbyte)first;
        }

        var value = 0L;
        foreach (var next in cursor.Take(VIntLength(first) - 1))
        {
            value = (value << 8) | next;
        }

        return (sbyte)first < NegativeMarkers ? ~value : value;
    }

    public static T BigEndian<T>(this ref ByteCursor cursor) where T : IBinaryInteger<T> =>
        T.ReadBigEndian(cursor.Take(T.Zero.GetByteCount()), isUnsigned: false);

    public static void PutVInt(this ArrayBufferWriter<byte> output, long value)
    {
        if (value is >= PositiveMarkers and <= sbyte.MaxValue)
        {
            output.Put((sbyte)value);
            return;
        }

        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, value < 0 ? ~value : value);
        var significant = bytes.TrimStart((byte)0);
        output.Put((sbyte)((value < 0 ? NegativeMarkers : PositiveMarkers) - significant.Length));
        output.Write(significant);
    }

    public static void PutBigEndian<T>(this ArrayBufferWriter<byte> output, T value) where T : IBinaryInteger<T> =>
        value.TryWriteBigEndian(output.Append(value.GetByteCount()), out _);

    public static void PutText(this ArrayBufferWriter<byte> output, string text)
    {
        var length = StrictUtf8.Length(text);
        output.PutVInt(length);
        StrictUtf8.Encode(text, output.Append(length));
    }
}
