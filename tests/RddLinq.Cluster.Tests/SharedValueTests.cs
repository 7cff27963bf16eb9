namespace RddLinq.Cluster.Tests;

[Collection(nameof(SharedCluster))]
public sealed class SharedValueTests(SharedCluster shared)
{
    private const int Megabyte = 1 << 20;

    private readonly RddContext rdd = shared.Rdd;

    [Fact]
    public void A_broadcast_value_goes_to_each_worker_once()
    {
        var bytes = Noise(3 * Megabyte);
        var table = rdd.Broadcast(bytes);
        var lookups = rdd.Range(0, 1000, partitions: 20).Map(i => (long)table.Value[i * 3000]);
        var expected = Enumerable.Range(0, 1000).Sum(i => (long)bytes[i * 3000]);
        Assert.InRange(Traffic.Of(() => Assert.Equal(expected, lookups.Sum())).Sent, 6 * Megabyte, 7 * Megabyte);
        Assert.InRange(Traffic.Of(() => Assert.Equal(expected, lookups.Sum())).Sent, 0, Megabyte / 8);
        Assert.Same(table, rdd.Range(0, 1).Select(_ => table).Single());
    }

    [Fact]
    public void A_captured_value_goes_to_each_worker_once_a_stage_and_is_read_at_each_execution()
    {
        var bytes = Noise(Megabyte);
        var lookups = rdd.Range(0, 20, partitions: 20).Map(_ => (int)bytes[0]);
        foreach (var value in new byte[] { 1, 2 })
        {
            bytes[0] = value;
            Assert.InRange(Traffic.Of(() => Assert.Equal(20 * value, lookups.Sum())).Sent, 2 * Megabyte, 3 * Megabyte);
        }
    }

    [Fact]
    public void Accumulators_count_a_retried_task_once()
    {
        using var folder = new TempFolder();
        var (marker, rows) = (folder.PathOf("failed"), rdd.LongAccumulator());
        var total = rdd.Range(0, 1000, partitions: 8).Map(x =>
        {
            rows.Add(1);
            if (x == 600 && !File.Exists(marker))
            {
                File.WriteAllText(marker, "");
                throw new TimeoutException();
            }

            return (Key: x % 10, Value: x);
        }).ReduceByKey((a, b) => a + b).Values().Sum();
        Assert.Equal((499_500, 1000, true), (total, rows.Value, File.Exists(marker)));
    }

    [Fact]
    public async Task Tasks_go_to_their_cached_partitions()
    {
        var computed = rdd.LongAccumulator();
        var cached = rdd.Range(0, 90_000, partitions: 9).Map(x =>
        {
            computed.Add(1);
            return (Row: x, Home: Environment.ProcessId);
        }).Persist(StorageLevel.DiskOnly);
        Assert.Equal(2, cached.Map(row => row.Home).Distinct().Count());
        var traffic = Traffic.Of(() => Assert.Equal(90_000, cached.Filter(row => row.Home == Environment.ProcessId).Count()));
        Assert.Equal((0, 90_000), (traffic.Shuffled, computed.Value));

        var files = SpillFiles();
        cached.Unpersist();
        await Wait.Until(() => SpillFiles() <= files - 9);

        int SpillFiles() => Directory.GetFiles(shared.Cluster.TempDirectory, "*.spill", new EnumerationOptions { RecurseSubdirectories = true }).Length;
    }

    [Fact]
    public async Task Workers_write_a_checkpoint_and_read_it_instead_of_computing()
    {
        using var folder = new TempFolder();
        await using var context = await shared.Connect(new RddOptions { CheckpointDirectory = folder.Root });
        var computed = context.LongAccumulator();
        var sums = context.Range(0, 100, partitions: 3).KeyBy(x =>
        {
            computed.Add(1);
            return x % 2;
        }).ReduceByKey((a, b) => a + b).Checkpoint();
        Assert.Equal([(0, 2450), (1, 2500)], sums.Collect());
        Assert.Equal([2500], sums.Lookup(1));
        Assert.Equal((true, 100), (sums.IsCheckpointed(), computed.Value));
    }

    [Fact]
    public void The_functions_of_later_stages_are_checked_before_any_task_starts()
    {
        using var audit = new MemoryStream();
        var (rows, seen) = (rdd.LongAccumulator(), 0);
        var shuffled = rdd.Range(0, 100, partitions: 4).Filter(_ =>
        {
            rows.Add(1);
            return true;
        }).Repartition(3);
        AssertRefused("'audit'", shuffled.Map(x => x + audit.Length));
        AssertRefused("'audit'", shuffled.MapPartitions(part => part.Select(x => x + audit.Length)));
        AssertRefused("'audit'", shuffled.KeyBy(x => x % 2).AggregateByKey(0L, (sum, x) => sum + x, (a, b) => a + b + audit.Length).Values());
        AssertRefused("'shuffled'", shuffled.Map(x => x + shuffled.Count()));
        AssertRefused("'seen'", shuffled.Map(x => x + seen++));
        AssertRefused("'seen'", shuffled.Select(x => x + Interlocked.Increment(ref seen)));
        Assert.Equal(0, rows.Value);

        static void AssertRefused(string name, IQueryable<long> query) =>
            Assert.Contains(name, Assert.Throws<NotSupportedException>(() => query.Collect()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_comparer_stands_in_for_the_identity_of_keys_unless_it_compares_identity_itself()
    {
        var tags = rdd.Parallelize([.. Enumerable.Range(0, 100).Select(i => new Tag($"{i % 7}"))], 4);
        Assert.Equal(7, tags.Distinct(EqualityComparer<Tag>.Create((a, b) => a.Text == b.Text, tag => tag.Text.GetHashCode(StringComparison.Ordinal))).Count());
        Assert.Throws<NotSupportedException>(() => tags.Distinct(EqualityComparer<Tag>.Default).Count());
        Assert.Throws<NotSupportedException>(() => tags.Distinct<Tag>(ReferenceEqualityComparer.Instance).Count());
        Assert.Throws<NotSupportedException>(() => tags.Map(tag => (tag, 1)).ReduceByKey((a, b) => a + b).Count());
        Assert.Throws<NotSupportedException>(() => tags.Map(tag => (tag, 1)).GroupByKey().Count());
    }

    private static byte[] Noise(int length)
    {
        var bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return bytes;
    }

    private sealed class Tag(string text)
    {
        public string Text => text;
    }
}
