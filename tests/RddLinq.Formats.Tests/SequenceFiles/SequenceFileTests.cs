using System.IO.Compression;
using System.Text;
using CsCheck;
using static RddLinq.Formats.Tests.SequenceFiles.Sequences;

namespace RddLinq.Formats.Tests.SequenceFiles;

public sealed class SequenceFileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public static TheoryData<CompressionCodec, bool> Modes()
    {
        var modes = new TheoryData<CompressionCodec, bool> { { CompressionCodec.None, false } };
        foreach (var codec in Enum.GetValues<CompressionCodec>().Except([CompressionCodec.None]))
        {
            modes.Add(codec, false);
            modes.Add(codec, true);
        }

        return modes;
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Each_Writable_has_its_documented_bytes()
    {
        Stores("é", "Text", "02C3A9");
        Stores<byte[]>([7], "BytesWritable", "0000000107");
        Stores((sbyte)-2, "ByteWritable", "FE");
        Stores((short)-2, "ShortWritable", "FFFE");
        Stores(-2, "IntWritable", "FFFFFFFE");
        Stores(258L, "LongWritable", "0000000000000102");
        Stores(1f, "FloatWritable", "3F800000");
        Stores(-1.0, "DoubleWritable", "BFF0000000000000");
        Stores(true, "BooleanWritable", "01");
        Stores(default(NullWritable), "NullWritable", "");
        Stores(long.MinValue, "VLongWritable", "807FFFFFFFFFFFFFFF", variableLength: true);
    }

    [Theory]
    [InlineData(-1, "FF")]
    [InlineData(-112, "90")]
    [InlineData(127, "7F")]
    [InlineData(128, "8F80")]
    [InlineData(-113, "8770")]
    [InlineData(-200, "87C7")]
    [InlineData(8191, "8E1FFF")]
    [InlineData(int.MaxValue, "8C7FFFFFFF")]
    public void Variable_length_integers(int value, string hex) => Stores(value, "VIntWritable", hex, variableLength: true);

    [Fact]
    public void A_block_is_a_sync_entry_a_count_and_four_compressed_sections()
    {
        var bytes = Bytes([(1, "a"), (2, "bc")], new() { Compression = CompressionCodec.Zlib });
        var header = "SEQ\u0006 org.apache.hadoop.io.IntWritable\u0019org.apache.hadoop.io.Text\u0001\u0001*org.apache.hadoop.io.compress.DefaultCodec\0\0\0\0";
        using var file = new BinaryReader(new MemoryStream(bytes));

        Assert.Equal(header, Encoding.ASCII.GetString(file.ReadBytes(header.Length)));
        Assert.Equal([0xFF, 0xFF, 0xFF, 0xFF, .. file.ReadBytes(16), 2], file.ReadBytes(21));
        foreach (var section in new[] { "0404", "0000000100000002", "0203", "0161026263" })
        {
            using var raw = new BinaryReader(new ZLibStream(new MemoryStream(file.ReadBytes(file.ReadByte())), CompressionMode.Decompress));
            Assert.Equal(section, Convert.ToHexString(raw.ReadBytes(100)));
        }

        Assert.Equal(bytes.Length, file.BaseStream.Position);
    }

    [Fact]
    public void A_sync_entry_comes_before_the_first_record_past_each_interval()
    {
        const int header = 4 + 33 + 33 + 2 + 4 + 16;
        var bytes = Bytes(Enumerable.Range(0, 15_000).Select(i => (i, i)));

        var entries = Enumerable.Range(header, bytes.Length - header).Where(at => bytes.AsSpan(at).StartsWith(bytes.AsSpan(header - 16, 16))).Select(at => at - 4);

        Assert.Equal([102_412, 102_412 + 20 + 102_400], entries);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Random_pairs_read_back(CompressionCodec codec, bool eachRecord) =>
        Gen.Select(Gen.Select(Gen.Long, Gen.String[Gen.Char['\0', '\uD7FF'], 0, 200]).List[0, 12], Gen.Bool).SampleSeeded(10, test =>
        {
            var bytes = Bytes(test.Item1, new() { Compression = codec, CompressEachRecord = eachRecord, VariableLengthIntegers = test.Item2 });
            Assert.Equal(test.Item1, Read<long, string>(folder.Write("pairs", bytes)));
        });

    [Theory]
    [InlineData(CompressionCodec.None, false)]
    [InlineData(CompressionCodec.Snappy, true)]
    [InlineData(CompressionCodec.Snappy, false)]
    [InlineData(CompressionCodec.Lz4, false)]
    public void Any_split_size_gives_the_same_rows(CompressionCodec codec, bool eachRecord)
    {
        var random = new Random(1);
        var pairs = Enumerable.Range(0, 600).Select(i => (i, random.GetHexString(4000))).ToList();
        var bytes = Bytes(pairs, new() { Compression = codec, CompressEachRecord = eachRecord });
        var path = folder.Write("pairs", bytes);
        var sync = bytes.AsSpan().LastIndexOf<byte>([0xFF, 0xFF, 0xFF, 0xFF]);

        Assert.All([30_000, 102_400, sync - 1, sync, sync + 1, sync + 19], size => Assert.True(pairs.SequenceEqual(ReadInSplits<int, string>(path, size))));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_damaged_file_gives_rows_or_a_clear_error(CompressionCodec codec, bool eachRecord) => Damage.Check(
        folder,
        Bytes(Enumerable.Range(0, 4).Select(i => ($"key {i}", new byte[i * 20])), new() { Compression = codec, CompressEachRecord = eachRecord }),
        path => Read<string, byte[]>(path),
        times: 150);

    [Fact]
    public void A_file_cut_inside_its_header_or_a_record_is_an_error()
    {
        var (bytes, header) = (Bytes([("key", 1)]), Bytes<string, int>([]).Length);

        var cuts = Enumerable.Range(1, bytes.Length - 1).Except([header]);
        Assert.All(cuts, length => Assert.Throws<DataFileException>(() => Read<string, int>(folder.Write("cut", bytes[..length]))));
    }

    [Theory]
    [InlineData(CompressionCodec.None)]
    [InlineData(CompressionCodec.Zstd)]
    public void A_record_past_the_limit_names_the_option(CompressionCodec codec)
    {
        var path = folder.Write("large", Bytes([(1, new byte[5000])], new() { Compression = codec }));

        Assert.Contains("MaxRecordBytes", Assert.Throws<DataFileException>(() => Read<int, byte[]>(path, new() { MaxRecordBytes = 4000 })).Message);
    }

    [Fact]
    public void Types_widen_and_are_otherwise_refused_by_name()
    {
        var path = folder.Write("pairs", Bytes([(1, 0.5f)]));

        Assert.Equal([(1L, 0.5)], Read<long, double>(path));
        Assert.Equal([(null, 1)], Read<object, int>(folder.Write("keyless", Bytes([(default(NullWritable), 1)]))));
        Assert.Contains("IntWritable, which can be read as int or long but not as string", Assert.Throws<DataFileException>(() => Read<string, float>(path)).Message);
        Assert.Contains("decimal", Assert.Throws<NotSupportedException>(() => Bytes([(1, 1m)])).Message);
        Assert.Contains("null", Assert.Throws<InvalidOperationException>(() => Bytes([(1, (string)null)])).Message);
        Assert.Contains("Compression", Assert.Throws<ArgumentException>(() => Bytes([(1, 1)], new() { CompressEachRecord = true })).Message);
    }

    private void Stores<T>(T value, string name, string hex, bool variableLength = false)
    {
        var bytes = Bytes([(true, value)], new() { VariableLengthIntegers = variableLength });
        var className = $"org.apache.hadoop.io.{name}";
        var header = $"SEQ\u0006$org.apache.hadoop.io.BooleanWritable{(char)className.Length}{className}\0\0\0\0\0\0";

        Assert.Equal(header, Encoding.ASCII.GetString(bytes[..header.Length]));
        Assert.Equal($"{1 + (hex.Length / 2):X8}0000000101{hex}", Convert.ToHexString(bytes[(header.Length + 16)..]));
        Assert.Equal(value, Read<bool, T>(folder.Write("one", bytes)).Single().Value);
    }
}
