using RddLinq.Execution.Tasks;
using RddLinq.Formats.Output;
using RddLinq.Formats.Tests.Text;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Tests.Output;

public sealed class OutputCommitTests : IDisposable
{
    private static readonly SaveOptions Replace = new() { Overwrite = true };

    private readonly TempFolder folder = new();

    private string Target => folder.PathOf("out");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Nothing_is_visible_before_the_commit_and_nothing_else_after_it()
    {
        using (var commit = Begin(new()))
        {
            WritePart(commit, "new");
            Assert.Empty(SourceRows.Lines(folder.Root));
            commit.Commit(1);
        }

        Assert.Equal([Target], Directory.GetFileSystemEntries(folder.Root));
        Assert.Equal(["_SUCCESS", "part-00000"], Directory.GetFileSystemEntries(Target).Select(Path.GetFileName).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void A_failed_attempt_leaves_no_part()
    {
        using var commit = Begin(new());
        Assert.Throws<InvalidOperationException>(() => WritePart(commit, "first", null));
        Assert.Contains("part-00000 is missing", Assert.Throws<IOException>(() => commit.Commit(1)).Message);
        WritePart(commit, "again");
        commit.Commit(1);
        Assert.Equal(["again"], SourceRows.Lines(Target));
    }

    [Theory]
    [InlineData("out", false)]
    [InlineData("out", true)]
    [InlineData("out/part-00007", false)]
    [InlineData("out/part-00007", true)]
    public void Files_and_folders_replace_each_other(string old, bool singleFile)
    {
        folder.Write(old, "old");
        Assert.Contains("Overwrite", Assert.Throws<IOException>(() => Begin(new() { SingleFile = singleFile })).Message);
        using var commit = Begin(Replace with { SingleFile = singleFile });
        if (singleFile)
        {
            commit.Writer.WriteSingleFile([new(["new"])], TaskContext.Detached());
        }
        else
        {
            WritePart(commit, "new");
        }

        Assert.Equal(["old"], SourceRows.Lines(Target));
        commit.Commit(1);
        Assert.Equal(["new"], SourceRows.Lines(Target));
    }

    [Fact]
    public void Of_two_writes_to_one_path_the_second_to_finish_is_refused()
    {
        using var first = Begin(new());
        WritePart(first, "first");
        using var second = Begin(new());
        WritePart(second, "second");
        first.Commit(1);
        Assert.Throws<IOException>(() => second.Commit(1));
        Assert.Equal(["first"], SourceRows.Lines(Target));
    }

    [Fact]
    public void Data_that_a_killed_write_had_moved_aside_is_put_back()
    {
        string staging;
        using (var commit = Begin(Replace))
        {
            staging = Path.GetFileName(Path.GetDirectoryName(commit.Writer.Staged)!);
        }

        folder.Write($"{staging}/_lock", "");
        folder.Write($"{staging}/_output/part-00000", "new");
        folder.Write($"{staging}/_replaced/part-00000", "old");
        Begin(Replace).Dispose();
        Assert.Equal(["old"], SourceRows.Lines(Target));
        Assert.Equal([Target], Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public void Part_names_sort_in_partition_order()
    {
        using var commit = Begin(new() { Compression = CompressionCodec.Gzip });
        Assert.Equal(("part-00007.gz", "part-000007.gz"), (commit.Writer.PartName(7, 100_000), commit.Writer.PartName(7, 100_001)));
    }

    [Fact]
    public void A_single_file_must_be_named_for_a_codec_that_has_no_signature() =>
        Assert.Contains(".snappy", Assert.Throws<ArgumentException>(() => Begin(new() { SingleFile = true, Compression = CompressionCodec.Snappy })).Message);

    private static void WritePart(OutputCommit<string?> commit, params string?[] lines) => commit.Writer.WritePart(0, [new(lines)], TaskContext.Detached());

    private OutputCommit<string?> Begin(SaveOptions options) => new(Target, new TextOutput<string?>(), options);
}
