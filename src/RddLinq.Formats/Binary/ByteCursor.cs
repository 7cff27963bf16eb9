namespace RddLinq.Formats.Binary;

/// <summary>Reads forward through bytes that came from a file, so every length is checked against what is left.</summary>
internal ref struct ByteCursor(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> bytes = bytes;

    public int Position { get; private set; }

    public readonly ReadOnlySpan<byte> Rest => bytes[Position..];

    public static InvalidDataException EndsEarly() => new("the data ends sooner than its lengths say");

    public byte Byte() => Position < bytes.Length ? bytes[Position++] : throw EndsEarly();

    public ReadOnlySpan<byte> Take(long length)
    {
        if ((ulong)length > (ulong)(bytes.Length - Position))
        {
            throw EndsEarly();
        }

        var taken = bytes.Slice(Position, (int)length);
        Position += (int)length;
        return taken;
    }

    /// <summary>Seven bits a byte, lowest first.</summary>
    public ulong Varint()
    {
        var value = 0UL;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var next = Byte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException("a number runs past 64 bits");
    }

    /// <summary>A varint whose lowest bit is the sign.</summary>
    public long ZigZag()
    {
        var value = Varint();
        return (long)(value >> 1) ^ -(long)(value & 1);
    }
}
