using RddLinq.Execution.Storage;

namespace RddLinq.Tests.Memory;

/// <summary>Who can read spill files, when they go, and what happens when they cannot be written.</summary>
public sealed class SpillFileTests : RuntimeTest
{
    public static TheoryData<string> Operators => Holders.Names;

    [Fact]
    public void Only_their_owner_can_read_them()
    {
        var cached = OnDisk(Context(Ample));

        Assert.NotEmpty(SpillFiles());
        foreach (var file in SpillFiles())
        {
            if (!OperatingSystem.IsWindows())
            {
                Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(file));
                Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute, File.GetUnixFileMode(Path.GetDirectoryName(file)!));
            }
        }

        GC.KeepAlive(cached);
    }

    [Fact]
    public void They_go_when_the_consumer_stops_early()
    {
        var rdd = Context(Tight);

        using (var rows = Holders.Items(rdd).OrderBy(item => item.Key).GetEnumerator())
        {
            Assert.True(rows.MoveNext());
            Assert.NotEmpty(SpillFiles());
        }

        AssertNothingLeft(rdd);
    }

    [Fact]
    public void They_go_with_the_context_even_if_an_enumerator_was_abandoned()
    {
        var rdd = Context(Tight);
        var cached = OnDisk(rdd);
        var rows = Holders.Items(rdd).OrderBy(item => item.Key).GetEnumerator();
        Assert.True(rows.MoveNext());

        rdd.Dispose();

        Assert.Empty(Directory.GetFileSystemEntries(SpillRoot));

        // A handle that a helper is reading from closes only when that read returns.
        AssertHelpersEnd(rdd);
        Assert.Empty(OpenFiles());
        Assert.Throws<ObjectDisposedException>(() =>
        {
            while (rows.MoveNext())
            {
            }
        });
        GC.KeepAlive(cached);
    }

    [Fact]
    public async Task A_new_context_clears_what_a_killed_process_left_and_nothing_of_a_live_one()
    {
        var unrelated = Folder.Write("spill/notes/keep.txt", "mine");
        var cached = OnDisk(Context(Ample));
        var ours = SpillFiles();
        using var child = TestProcess.Start(heapLimit: 200 << 20, TestProcess.SpillAndWait, SpillRoot);
        Assert.Equal($"{Holders.RowCount}", await child.StandardOutput.ReadLineAsync().WaitAsync(Patience));
        var all = SpillFiles();

        Context(Ample);
        Assert.Equal(all.Order(), SpillFiles().Order());
        Assert.Equal(2 * ours.Length, all.Length);

        child.Kill();
        await child.WaitForExitAsync();
        Context(Ample);

        Assert.Equal(ours.Order(), SpillFiles().Order());
        Assert.True(File.Exists(unrelated));
        GC.KeepAlive(cached);
    }

    [Fact]
    public void Many_files_take_few_handles()
    {
        var rdd = Context(Ample);
        var cached = rdd.Range(0, 1000, partitions: 500).Persist(StorageLevel.DiskOnly);

        Assert.Equal(Enumerable.Sequence(0L, 999, 1), cached.Collect());
        Assert.Equal(500, SpillFiles().Length);
        Assert.InRange(OpenFiles().Length, 0, SpillFolder.MaxOpenFiles + 1);
        GC.KeepAlive(cached);
    }

    [Theory]
    [MemberData(nameof(Operators))]
    public void A_disk_that_fills_up_is_a_clear_error_and_leaves_nothing(string name)
    {
        var rdd = Context(Tight);
        var query = Holders.Apply(name, Holders.Items(rdd));
        query.Collect();
        CollectGroups();
        var space = BytesSpilled(rdd) * 2 / 5;
        rdd.Engine.Workspace.Spills.BeforeWrite = bytes =>
        {
            if (Interlocked.Add(ref space, -bytes) < 0)
            {
                throw new IOException("No space left on device");
            }
        };

        var error = Assert.Throws<IOException>(query.Collect);

        Assert.All([SpillRoot, "No space left on device", "TempDirectory", "MemoryLimit"], part => Assert.Contains(part, error.Message, StringComparison.Ordinal));
        AssertNothingLeft(rdd);
    }

    [Fact]
    public void A_folder_that_cannot_be_made_is_a_clear_error_only_for_a_query_that_spills()
    {
        Folder.Write("spill", "This is a file.");
        var rdd = Context(Tight);

        Assert.Equal([2L, 1, 0], rdd.Range(0, 3).OrderDescending());
        var error = Assert.Throws<IOException>(() => Holders.Items(rdd).Reverse().Collect());
        Assert.Contains($"cannot be spilled to {SpillRoot}", error.Message, StringComparison.Ordinal);
    }

    private static IQueryable<Item> OnDisk(RddContext rdd)
    {
        var cached = Holders.Items(rdd).Persist(StorageLevel.DiskOnly);
        Assert.Equal(Holders.RowCount, cached.Count());
        return cached;
    }
}
