using K4os.Compression.LZ4.Streams;
using RddLinq.Formats.Compression;
using RddLinq.Formats.Tests.Text;
using RddLinq.Formats.Text;
using Snappier;

namespace RddLinq.Formats.Tests.Compression;

public sealed class CodecsTests
{
    public static TheoryData<CompressionCodec> All => [.. Enum.GetValues<CompressionCodec>().Where(codec => codec != CompressionCodec.None)];

    [Theory]
    [MemberData(nameof(All))]
    public void Bytes_round_trip(CompressionCodec codec) =>
        Assert.All([0, 1, 128 << 10, 300_000], length => Assert.True(Sample(length).AsSpan().SequenceEqual(Decompress(Compress(Sample(length), codec), codec))));

    [Theory]
    [MemberData(nameof(All))]
    public void A_stream_cut_anywhere_is_an_error(CompressionCodec codec) => AssertCutsFail(Compress(Sample(300), codec), codec, from: 1);

    [Theory]
    [MemberData(nameof(All))]
    public void Concatenated_streams_are_all_read_or_refused(CompressionCodec codec)
    {
        byte[] both = [.. Compress([1, 2], codec), .. Compress([3], codec)];
        if (codec == CompressionCodec.Zlib)
        {
            Assert.Throws<InvalidDataException>(() => Decompress(both, codec));
            return;
        }

        Assert.Equal([1, 2, 3], Decompress(both, codec));
        Assert.Throws<InvalidDataException>(() => Decompress(both[..^1], codec));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Damage_gives_an_error_or_where_there_is_no_checksum_bytes(CompressionCodec codec)
    {
        var random = new Random(7);
        for (var i = 0; i < 100; i++)
        {
            var bytes = Compress(Sample(300), codec);
            bytes[random.Next(bytes.Length)] ^= (byte)(1 << random.Next(8));
            byte[] read = [];
            var error = Record.Exception(() => read = Decompress(bytes, codec));
            var hasChecksum = codec is not (CompressionCodec.Snappy or CompressionCodec.Lz4);
            Assert.True(error is InvalidDataException || (error is null && (!hasChecksum || read.SequenceEqual(Sample(300)))), $"{error}");
        }
    }

    [Theory]
    [InlineData(CompressionCodec.Lz4)]
    [InlineData(CompressionCodec.Snappy)]
    public void Frame_formats_are_read_too(CompressionCodec codec)
    {
        using var bytes = new MemoryStream();
        using (Stream frames = codec == CompressionCodec.Lz4 ? LZ4Stream.Encode(bytes) : new SnappyStream(bytes, System.IO.Compression.CompressionMode.Compress))
        {
            frames.Write(Sample(300));
        }

        Assert.Equal([.. Sample(300), .. Sample(300)], Decompress([.. bytes.ToArray(), .. bytes.ToArray()], codec));
        AssertCutsFail(bytes.ToArray(), codec, from: Codecs.SignatureLength + 1);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Compressed_text_reads_back_and_a_cut_file_is_named(CompressionCodec codec)
    {
        using var folder = new TempFolder();
        string[] lines = [.. Enumerable.Range(0, 1000).Select(i => $"line {i}")];
        var path = SourceRows.Save(folder.PathOf("a.txt" + Codecs.Suffix(codec)), new TextOutput<string>(), lines);
        Assert.Equal(lines, SourceRows.Lines(path, 4));
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..^3]);
        Assert.Equal(path, Assert.Throws<DataFileException>(() => SourceRows.Lines(path).ToList()).File);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void No_lines_read_back_but_a_file_cut_to_nothing_is_an_error(CompressionCodec codec)
    {
        using var folder = new TempFolder();
        var path = SourceRows.Save(folder.PathOf("a.txt" + Codecs.Suffix(codec)), new TextOutput<string>(), []);
        Assert.Empty(SourceRows.Lines(path));
        File.WriteAllBytes(path, []);
        Assert.Equal(codec is not (CompressionCodec.Snappy or CompressionCodec.Lz4), Record.Exception(() => SourceRows.Lines(path).ToList()) is DataFileException);
    }

    private static void AssertCutsFail(byte[] whole, CompressionCodec codec, int from) =>
        Assert.All(Enumerable.Range(from, whole.Length - from), length => Assert.Throws<InvalidDataException>(() => Decompress(whole[..length], codec)));

    private static byte[] Sample(int length) => new Random(length).GetItems("aaaabcd\n"u8, length);

    private static byte[] Compress(byte[] bytes, CompressionCodec codec)
    {
        using var output = new MemoryStream();
        Codecs.Compress(bytes, output, codec, CancellationToken.None);
        return output.ToArray();
    }

    private static byte[] Decompress(byte[] bytes, CompressionCodec codec)
    {
        using var output = new MemoryStream();
        using var stream = Codecs.Decompress(new MemoryStream(bytes), codec);
        stream.CopyTo(output);
        return output.ToArray();
    }
}
