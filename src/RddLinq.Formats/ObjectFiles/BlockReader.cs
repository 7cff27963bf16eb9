using System.Buffers.Binary;
using System.IO.Hashing;
using RddLinq.Formats.Compression;
using RddLinq.Formats.Paths;

namespace RddLinq.Formats.ObjectFiles;

/// <summary>Reads the container of an object file. Every length is checked before memory is taken for it.</summary>
internal sealed class BlockReader(InputFile file, int maxBlockBytes, CancellationToken cancellation) : IDisposable
{
    private readonly FileStream input = file.Open();
    private readonly BlockDecompressor decompressor = new(cancellation);
    private byte[] stored = [];

    /// <summary>Checks the signature and the version, and returns the block of the shape.</summary>
    public Block ReadStart()
    {
        Span<byte> start = stackalloc byte[Block.FirstOffset];
        var head = start[..(int)Math.Min(Block.Signature.Length, file.Length)];
        Read(0, head);
        if (!Block.Signature.StartsWith(head))
        {
            throw Error(head.StartsWith("SEQ"u8)
                ? "This is a Hadoop SequenceFile, not an object file of RddLinq. The object files of Spark hold Java objects, which only Java can read."
                : "This is not an object file of RddLinq.");
        }

        Read(0, start);
        var version = BinaryPrimitives.ReadInt32LittleEndian(start[Block.Signature.Length..]);
        if (version != Block.Version)
        {
            throw Error($"The file has format version {version}, but this RddLinq reads version {Block.Version}. A later RddLinq may read it.");
        }

        return ReadHeader(Block.FirstOffset) is { Kind: BlockKind.Shape } shape ? shape : throw Damaged(Block.FirstOffset);
    }

    /// <summary>Null at the block that ends the file.</summary>
    public Block? ReadRowsHeader(long offset) => ReadHeader(offset) switch
    {
        { Kind: BlockKind.Rows } rows => rows,
        { Kind: BlockKind.End } end when end.End == file.Length => null,
        { Kind: BlockKind.End } => throw Error("Other data follows the end of the object file."),
        _ => throw Damaged(offset),
    };

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlyMemory<byte> ReadContent(Block block)
    {
        if (Math.Max(block.Length, block.StoredLength) is var size && size > maxBlockBytes)
        {
            throw Error($"The block at byte {block.Offset} has {size} bytes. To read it, raise ObjectFileOptions.MaxBlockBytes from {maxBlockBytes}.");
        }

        if (this.stored.Length < block.StoredLength)
        {
            this.stored = GC.AllocateUninitializedArray<byte>((int)Math.Min(Array.MaxLength, block.StoredLength * 9L / 8));
        }

        var stored = this.stored.AsMemory(0, block.StoredLength);
        Read(block.Offset + Block.HeaderSize, stored.Span);
        return Crc32.HashToUInt32(stored.Span) != block.Checksum ? throw Damaged(block.Offset)
            : block.Codec == CompressionCodec.None ? stored
            : Decompress(block);
    }

    public DataFileException Error(string reason, Exception? cause = null) => new(file.Path, reason, cause: cause);

    public void Dispose() => input.Dispose();

    private Block ReadHeader(long offset)
    {
        Span<byte> header = stackalloc byte[Block.HeaderSize];
        Read(offset, header);
        var block = Block.Parse(header, offset) ?? throw Damaged(offset);
        return block.End <= file.Length ? block : throw CutShort();
    }

    private ReadOnlyMemory<byte> Decompress(Block block)
    {
        try
        {
            var compressed = new ArraySegment<byte>(stored, 0, block.StoredLength);
            return decompressor.TryDecompress(compressed, block.Codec, block.Length, out var content) && content.Count == block.Length
                ? content
                : throw Damaged(block.Offset);
        }
        catch (InvalidDataException error)
        {
            throw Damaged(block.Offset, error);
        }
    }

    private void Read(long offset, Span<byte> bytes)
    {
        input.Position = offset;
        if (input.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
        {
            throw CutShort();
        }
    }

    private DataFileException CutShort() => Error("The file is cut short.");

    private DataFileException Damaged(long offset, Exception? cause = null) => Error($"The block at byte {offset} is corrupt.", cause);
}
