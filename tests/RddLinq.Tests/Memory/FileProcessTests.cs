namespace RddLinq.Tests.Memory;

public sealed class FileProcessTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Files_larger_than_the_heap_are_written_and_read()
    {
        using var child = TestProcess.Start(heapLimit: 64 << 20, TestProcess.ReadLargeFiles, folder.Root);

        Assert.Equal("100000 100000 100000", child.StandardOutput.ReadToEnd().Trim());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_killed_save_leaves_the_old_data_and_the_next_clears_its_remains(bool singleFile)
    {
        using var rdd = new RddContext();
        var (target, options) = (folder.PathOf("out"), new SaveOptions { Overwrite = true, SingleFile = singleFile });
        rdd.Parallelize(["old"]).SaveAsTextFile(target, options);
        using var child = TestProcess.Start(heapLimit: 200 << 20, TestProcess.SaveHalfAndWait, target, $"{singleFile}");
        Assert.Equal("waiting", await child.StandardOutput.ReadLineAsync());

        child.Kill();
        await child.WaitForExitAsync();

        Assert.Equal(2, Directory.GetFileSystemEntries(folder.Root).Length);
        Assert.Equal(["old"], rdd.TextFile(Path.Combine(folder.Root, "**")));
        rdd.Parallelize(["new"]).SaveAsTextFile(target, options);
        Assert.Equal([target], Directory.GetFileSystemEntries(folder.Root));
        Assert.Equal(["new"], rdd.TextFile(target));
    }
}
