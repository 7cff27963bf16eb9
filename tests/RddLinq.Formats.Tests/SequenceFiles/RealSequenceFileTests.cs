using System.Buffers.Binary;
using static RddLinq.Formats.Tests.SequenceFiles.Sequences;

namespace RddLinq.Formats.Tests.SequenceFiles;

/// <summary>Files from Hadoop, Hive and other readers' test suites.</summary>
public sealed class RealSequenceFileTests
{
    private static readonly SequenceFileOptions Raw = new() { CustomWritablesAsBytes = true };

    [DataFact]
    public void Bytes_in_every_mode_and_codec()
    {
        var files = Directory.GetFiles(PathOf("colinmarc"));

        Assert.Equal(11, files.Length);
        Assert.All(files, file => Assert.Equal([("Alice", "Practice"), ("Bob", "Hope")], Read<string, string>(file)));
        Assert.Equal("Alice"u8.ToArray(), Read<byte[], byte[]>(files[0])[0].Key);
    }

    [DataFact]
    public void Longs_and_text_in_every_mode_and_with_metadata()
    {
        string[] files = [.. Directory.GetFiles(PathOf("sequencefile-rs"), "abc_*"), PathOf("sequencefile-rs/metadata.seq")];

        Assert.Equal(10, files.Length);
        Assert.All(files, file => Assert.Equal(Enumerable.Range(0, 26).Select(i => ((long)i, $"\0{(char)('A' + i)}")), Read<long, string>(file)));
    }

    [DataTheory]
    [InlineData(17)]
    [InlineData(600)]
    [InlineData(100_000)]
    public void Hadoop_lz4_blocks_at_any_split_size(int size) =>
        Assert.Equal(Enumerable.Range(0, 2000).Select(i => ($"key{i}", $"value{i}")), ReadInSplits<string, string>(PathOf("hadoop/lz4.seq"), size));

    [DataFact]
    public void Tensorflow_text() =>
        Assert.Equal(Enumerable.Range(1, 25).Select(i => ($"{i:000}", $"VALUE{i:000}")), Read<string, string>(PathOf("tensorflow-io/string.seq")));

    [DataTheory]
    [InlineData("sequencefile-rs/simple.seq", "com.example.Simple")]
    [InlineData("sequencefile-rs/complex.seq", "com.example.Complex")]
    [InlineData("hive/kv1.seq", "org.apache.hadoop.hive.ql.exec.ByteWritable")]
    public void A_custom_class_is_refused_by_name(string file, string className) =>
        Assert.Contains(className, Assert.Throws<DataFileException>(() => Read<string, byte[]>(PathOf(file))).Message);

    [DataFact]
    public void A_custom_class_reads_as_bytes_when_asked()
    {
        var simple = ReadInSplits<string, byte[]>(PathOf("sequencefile-rs/simple.seq"), 333, Raw);
        var complex = Read<string, byte[]>(PathOf("sequencefile-rs/complex.seq"), Raw);

        Assert.Equal(
            (1000, "pibglynhnlikxdybemof", 2673967626853691331, "uufsjicobjpwfdprzhom"),
            (simple.Count, simple[0].Key, BinaryPrimitives.ReadInt64BigEndian(simple[0].Value), simple[^1].Key));
        Assert.Equal((1000, "twnbtkjxtfrhasqrbqsk", "gfovzohwauridqaugjgv"), (complex.Count, complex[0].Key, complex[^1].Key));
        Assert.Equal(File.ReadLines(PathOf("hive/kv1.txt")), Read<byte[], string>(PathOf("hive/kv1.seq"), Raw).Select(pair => pair.Value));
    }

    [DataFact]
    public void Writing_the_same_pairs_gives_the_same_bytes_but_for_the_marker()
    {
        var path = PathOf("tensorflow-io/string.seq");
        var (theirs, ours) = (File.ReadAllBytes(path), Bytes(Read<string, string>(path)));
        const int marker = 4 + 26 + 26 + 2 + 4;

        theirs.AsSpan(marker, 16).CopyTo(ours.AsSpan(marker));

        Assert.Equal(theirs, ours);
    }

    private static string PathOf(string name) => TestData.PathOf($"sequencefile/{name}");
}
