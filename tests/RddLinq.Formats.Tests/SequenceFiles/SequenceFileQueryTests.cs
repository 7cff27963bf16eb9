namespace RddLinq.Formats.Tests.SequenceFiles;

public sealed class SequenceFileQueryTests
{
    [Fact]
    public async Task Saved_pairs_have_Sparks_layout_and_read_back_in_splits()
    {
        using var folder = new TempFolder();
        using var rdd = new RddContext();
        var pairs = Enumerable.Range(0, 40_000).Select(i => ($"key {i}", (long)i)).ToArray();
        var (plain, packed) = (folder.PathOf("plain"), folder.PathOf("packed"));

        rdd.Parallelize(pairs, 2).SaveAsSequenceFile(plain);
        await rdd.SequenceFile<string, long>(plain, minPartitions: 8).SaveAsSequenceFileAsync(packed, new() { Compression = CompressionCodec.Gzip });

        Assert.Equal(["_SUCCESS", "part-00000", "part-00001"], Directory.GetFiles(plain).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.Equal(8, Directory.GetFiles(packed, "part-?????").Length);
        Assert.Equal(pairs, rdd.SequenceFile<string, long>(packed).Collect());
    }
}
