using RddLinq.Formats.Binary;
using RddLinq.Formats.Compression;
using RddLinq.Formats.Paths;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>
/// Reads the serialised keys and values of one split. The first split starts after the header and any other at its first sync
/// entry; each stops at the first sync entry at or past its end, so every record belongs to exactly one.
/// </summary>
internal sealed class RecordReader(SequenceInput input, SequenceHeader header, FileSplit split, CancellationToken cancellation)
{
    private readonly Section keys = new(cancellation);
    private readonly Section values = new(cancellation);
    private long leftInBlock;

    public ArraySegment<byte> Key { get; private set; }

    public ArraySegment<byte> Value { get; private set; }

    /// <summary>Where the current record, or its block, begins.</summary>
    public long Offset { get; private set; }

    /// <summary>False if the split has no records.</summary>
    public bool Start() => split.Start == 0 || input.TryFind(header.SyncEntry, Math.Max(split.Start, input.Position), split.End);

    public bool MoveNext()
    {
        while (leftInBlock == 0)
        {
            if (!keys.IsUsedUp || !values.IsUsedUp)
            {
                throw new InvalidDataException("a block holds more than its count of records");
            }

            if (input.IsAtEnd)
            {
                return false;
            }

            Offset = input.Position;
            var length = input.Int32();
            if (length != SequenceHeader.SyncEscape && !header.HasBlocks)
            {
                ReadRecord(length);
                return true;
            }

            if (length != SequenceHeader.SyncEscape || !header.Marker.SequenceEqual(input.Take(SequenceHeader.MarkerLength)))
            {
                throw new InvalidDataException("a sync marker is missing, or differs from the header's");
            }

            if (Offset >= split.End)
            {
                return false;
            }

            if (header.HasBlocks)
            {
                leftInBlock = input.VInt() is var count and >= 0 ? count : throw new InvalidDataException("a block has a negative count of records");
                keys.Read(input, header.Codec);
                values.Read(input, header.Codec);
            }
        }

        leftInBlock--;
        (Key, Value) = (keys.Next(), values.Next());
        return true;
    }

    private void ReadRecord(int length)
    {
        var keyLength = input.Int32();
        var record = input.Take(length);
        Key = (uint)keyLength <= length ? record[..keyLength] : throw new InvalidDataException($"a record of {length} bytes claims a key of {keyLength}");
        Value = header.Codec == CompressionCodec.None ? record[keyLength..] : values.Decompress(input, record[keyLength..], header.Codec);
    }

    /// <summary>The keys or the values of a block: their lengths, and then their bytes end to end.</summary>
    private sealed class Section(CancellationToken cancellation)
    {
        private readonly BlockDecompressor forLengths = new(cancellation);
        private readonly BlockDecompressor forBytes = new(cancellation);
        private ArraySegment<byte> lengthsLeft;
        private ArraySegment<byte> bytesLeft;

        public bool IsUsedUp => lengthsLeft.Count == 0 && bytesLeft.Count == 0;

        public ArraySegment<byte> Decompress(SequenceInput input, ArraySegment<byte> compressed, CompressionCodec codec) =>
            input.Decompress(compressed, codec, forBytes);

        public void Read(SequenceInput input, CompressionCodec codec)
        {
            lengthsLeft = input.Decompress(input.Take(input.VInt()), codec, forLengths);
            bytesLeft = Decompress(input, input.Take(input.VInt()), codec);
        }

        public ArraySegment<byte> Next()
        {
            var lengths = new ByteCursor(lengthsLeft);
            var length = new ByteCursor(bytesLeft).Take(lengths.VInt()).Length;
            var next = bytesLeft[..length];
            (lengthsLeft, bytesLeft) = (lengthsLeft[lengths.Position..], bytesLeft[length..]);
            return next;
        }
    }
}
