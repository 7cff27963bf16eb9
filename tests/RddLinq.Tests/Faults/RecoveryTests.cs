using RddLinq.Tests.Memory;

namespace RddLinq.Tests.Faults;

/// <summary>Retries, and damage to real files.</summary>
public sealed class RecoveryTests : RuntimeTest
{
    public enum Damage
    {
        OneBit,
        CutShort,
        Removed,
    }

    public static TheoryData<Damage> Damages => [.. Enum.GetValues<Damage>()];

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_task_is_tried_so_often_and_then_its_exception_is_thrown(int attempts)
    {
        var (rdd, tries) = (Context(Ample, attempts: attempts), 0);
        var query = rdd.Range(0, 100, partitions: 4).Map(x => x == 60 ? throw new FormatException($"{Interlocked.Increment(ref tries)}") : x);

        var error = Assert.Throws<FormatException>(query.Collect);

        Assert.Equal(($"{attempts}", attempts, 2), (error.Message, tries, error.Data["RddLinq.Partition"]));
    }

    [Fact]
    public void A_retry_does_not_repeat_the_rows_that_were_delivered()
    {
        var (rdd, tries) = (Context(Ample, attempts: 3), 0);
        var counted = rdd.LongAccumulator();
        var query = rdd.Range(0, 20_000, partitions: 2).Map(x =>
        {
            counted.Add(1);
            return x == 5000 && ++tries < 3 ? throw new IOException() : x;
        });

        Assert.Equal(Enumerable.Sequence(0L, 19_999, 1), query.ToArray());
        Assert.Equal((3, 20_000), (tries, counted.Value));
    }

    [Theory]
    [MemberData(nameof(Damages))]
    public void A_damaged_cache_is_computed_again(Damage damage)
    {
        var (rdd, calls) = (Context(Ample), 0);

        // More files than stay open, since an open one survives its removal.
        var cached = rdd.Range(0, 3000, partitions: 150).Map(id => { Interlocked.Increment(ref calls); return Item.At(id); }).Persist(StorageLevel.DiskOnly);
        var expected = cached.Collect();
        Inflict(damage);

        Assert.Equal(expected, cached.Collect());
        Assert.InRange(calls, 3001, 6000);
    }

    [Theory]
    [MemberData(nameof(Damages))]
    public void A_damaged_shuffle_is_computed_again(Damage damage)
    {
        var (rdd, calls, isDamaged) = (Context(memoryLimit: 1, parallelism: 1), 0, false);
        var shuffled = rdd.Range(0, 3000, partitions: 150).Map(id => { calls++; return Item.At(id); }).Repartition(3);
        var expected = shuffled.Collect();

        var rows = shuffled.Map(item =>
        {
            isDamaged = isDamaged || Inflict(damage);
            return item;
        });

        Assert.Equal(expected, rows.Collect());
        Assert.InRange(calls, 6001, 9000);
        AssertNothingLeft(rdd);
    }

    [Theory]
    [InlineData("OrderBy with equal keys")]
    [InlineData("Aggregates")]
    [InlineData("Whole groups")]
    [InlineData("Large groups")]
    [InlineData("Distinct and Take")]
    [InlineData("Join")]
    [InlineData("TakeLast")]
    [InlineData("SkipLast")]
    [InlineData("CoGroup")]
    public void Damage_to_every_file_at_any_time_in_a_job_changes_nothing(string name)
    {
        var (rdd, writes) = (Context(4 * Tight, parallelism: 1), 0);
        var query = Holders.Apply(name, Holders.Items(rdd));
        rdd.Engine.Workspace.Spills.BeforeWrite = _ => writes++;
        var (expected, total) = (query.Collect(), writes);

        foreach (var moment in new[] { total / 3, total * 2 / 3, total })
        {
            writes = 0;
            rdd.Engine.Workspace.Spills.BeforeWrite = _ => _ = ++writes == moment && Inflict(Damage.OneBit) ? 1 : 0;
            Assert.Equal(expected, query.Collect());
        }

        Assert.True(total > 0);
        CollectGroups();
        AssertNothingLeft(rdd);
    }

    [Fact]
    public void Rows_that_come_out_differently_the_second_time_are_an_error()
    {
        var (rdd, isDamaged) = (Context(memoryLimit: 1, parallelism: 1), false);
        var query = rdd.Range(0, 1000, partitions: 2).Filter(x => !isDamaged || x > 10).Repartition(3).Map(x => isDamaged = isDamaged || Inflict(Damage.CutShort));

        var error = Assert.Throws<InvalidOperationException>(query.Collect);

        Assert.Contains("Checkpoint()", error.Message, StringComparison.Ordinal);
        AssertNothingLeft(rdd);
    }

    /// <returns>Whether there was a file to damage.</returns>
    private bool Inflict(Damage damage)
    {
        var files = SpillFiles().Where(path => new FileInfo(path).Length > 0).ToList();
        foreach (var path in files)
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
            switch (damage)
            {
                case Damage.OneBit:
                    file.Position = file.Length - 1;
                    var last = file.ReadByte();
                    file.Position--;
                    file.WriteByte((byte)(last ^ 1));
                    break;
                case Damage.CutShort:
                    file.SetLength(file.Length / 2);
                    break;
                default:
                    File.Delete(path);
                    break;
            }
        }

        return files.Count > 0;
    }
}
