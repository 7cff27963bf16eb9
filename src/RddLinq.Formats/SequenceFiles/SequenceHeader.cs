using System.Buffers;
using System.Text;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>The start of a SequenceFile.</summary>
/// <param name="KeyClass">The Java class of the keys.</param>
/// <param name="ValueClass">The Java class of the values.</param>
/// <param name="Codec">Compresses each value, or each section of a block.</param>
/// <param name="HasBlocks">Whether records are compressed together.</param>
/// <param name="SyncEntry">Four FF bytes and the file's own random marker. It recurs between records, where a split may begin.</param>
internal sealed record SequenceHeader(string KeyClass, string ValueClass, CompressionCodec Codec, bool HasBlocks, byte[] SyncEntry)
{
    /// <summary>Stands where a record's length would.</summary>
    public const int SyncEscape = -1;
    public const int MarkerLength = 16;

    private const byte Version = 6;
    private const string CodecPackage = "org.apache.hadoop.io.compress.";

    private static readonly (string Name, CompressionCodec Codec)[] CodecClasses =
    [
        ("DefaultCodec", CompressionCodec.Zlib), ("DeflateCodec", CompressionCodec.Zlib), ("GzipCodec", CompressionCodec.Gzip),
        ("BZip2Codec", CompressionCodec.Bzip2), ("ZStandardCodec", CompressionCodec.Zstd),
        ("SnappyCodec", CompressionCodec.Snappy), ("Lz4Codec", CompressionCodec.Lz4),
    ];

    public ReadOnlySpan<byte> Marker => SyncEntry.AsSpan(sizeof(int));

    private static ReadOnlySpan<byte> Magic => "SEQ"u8;

    public static byte[] SyncEntryOf(ReadOnlySpan<byte> marker) => [0xFF, 0xFF, 0xFF, 0xFF, .. marker];

    public static SequenceHeader Read(SequenceInput input)
    {
        if (!input.Take(Magic.Length).AsSpan().SequenceEqual(Magic))
        {
            throw new InvalidDataException("it does not start with SEQ");
        }

        if (input.Take(1)[0] is var version and not Version)
        {
            throw new InvalidDataException($"it is of version {version}, and only version {Version} is supported");
        }

        var (keyClass, valueClass) = (ReadText(input), ReadText(input));
        var (isCompressed, hasBlocks) = (input.Take(1)[0], input.Take(1)[0]);
        if (isCompressed > 1 || hasBlocks > isCompressed)
        {
            throw new InvalidDataException("its compression flags are impossible");
        }

        var codec = isCompressed == 0 ? CompressionCodec.None : CodecOf(ReadText(input));
        for (var metadata = 2L * (uint)input.Int32(); metadata > 0; metadata--)
        {
            input.Take(input.VInt());
        }

        return new SequenceHeader(keyClass, valueClass, codec, hasBlocks == 1, SyncEntryOf(input.Take(MarkerLength)));
    }

    public void Write(ArrayBufferWriter<byte> output)
    {
        output.Write(Magic);
        output.Put(Version);
        output.PutText(KeyClass);
        output.PutText(ValueClass);
        output.Put(Codec != CompressionCodec.None);
        output.Put(HasBlocks);
        if (Codec != CompressionCodec.None)
        {
            output.PutText(CodecPackage + CodecClasses.First(known => known.Codec == Codec).Name);
        }

        // The count of metadata entries.
        output.PutBigEndian(0);
        output.Write(Marker);
    }

    private static string ReadText(SequenceInput input) => Encoding.UTF8.GetString(input.Take(input.VInt()));

    private static CompressionCodec CodecOf(string className) =>
        Array.Find(CodecClasses, known => CodecPackage + known.Name == className) is { Name: not null } found
            ? found.Codec
            : throw new InvalidDataException($"its codec {className} is not supported");
}
