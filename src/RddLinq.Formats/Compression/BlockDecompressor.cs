namespace RddLinq.Formats.Compression;

/// <summary>Reads what <see cref="BlockCompressor"/> writes. Its buffer grows with what really comes out, not with what a file claims.</summary>
internal sealed class BlockDecompressor(CancellationToken cancellation)
{
    private const int SmallestRoom = 1024;

    /// <summary>The most that is decoded between two looks at the token.</summary>
    private const int Step = 1 << 20;

    private byte[] room = [];

    /// <summary>False if more than <paramref name="maxLength"/> bytes come out. The block is valid until the next call.</summary>
    /// <exception cref="InvalidDataException">The data is cut or corrupt.</exception>
    public bool TryDecompress(ArraySegment<byte> compressed, CompressionCodec codec, int maxLength, out ArraySegment<byte> block)
    {
        using var stream = Codecs.Decompress(new MemoryStream(compressed.Array!, compressed.Offset, compressed.Count), codec);
        var tooLong = Math.Min(maxLength + 1L, Array.MaxLength);
        for (var length = 0; length < tooLong;)
        {
            cancellation.ThrowIfCancellationRequested();
            if (length == room.Length)
            {
                Array.Resize(ref room, (int)Math.Min(Math.Max(SmallestRoom, 2L * length), tooLong));
            }

            var read = stream.Read(room.AsSpan(length, Math.Min(Step, room.Length - length)));
            if (read == 0)
            {
                block = new ArraySegment<byte>(room, 0, length);
                return true;
            }

            length += read;
        }

        block = default;
        return false;
    }
}
