using RddLinq.Tests.Memory;

namespace RddLinq.Tests.Faults;

/// <summary>Errors and cancellation stop a job soon, and leave its context as it was.</summary>
public sealed class EndingTests : RuntimeTest
{
    /// <summary>Work is counted, not timed: this many calls take far less than a second.</summary>
    private const int Soon = 100_000;

    private readonly CancellationTokenSource stop = new();
    private long callsAfterStop;

    /// <summary>Set once Cancel has returned. The token reads as cancelled earlier, while the news is still on its way to the tasks.</summary>
    private volatile bool hasStopped;

    public static TheoryData<string> Operators => Holders.Names;

    [Theory]
    [MemberData(nameof(Operators))]
    public void Nothing_is_left_after_an_error_or_a_cancel_and_the_context_still_works(string name)
    {
        var rdd = Context(Tight);
        var query = Holders.Apply(name, Holders.Items(rdd));
        var failsEarly = Holders.Apply(name, Holders.Items(rdd).Filter(item => item.Id != 3900 ? true : throw new FormatException()));
        var failsLate = query.Map(row => row.Length >= 0 ? throw new FormatException() : row);

        Assert.Throws<FormatException>(failsEarly.Collect);
        AssertNothingLeft(rdd);
        Assert.Throws<FormatException>(failsLate.ToArray);
        AssertNothingLeft(rdd);

        var before = BytesSpilled(rdd);
        Assert.NotEmpty(query.Collect());
        CollectGroups();
        var halfway = BytesSpilled(rdd) + ((BytesSpilled(rdd) - before) * 2 / 5);
        rdd.Engine.Workspace.Spills.BeforeWrite = bytes => Tick(BytesSpilled(rdd) + bytes >= halfway);
        AssertCancelled(() => query.WithCancellation(stop.Token).Collect());
        AssertNothingLeft(rdd);
    }

    [Theory]
    [InlineData(Ample, 500_000)]
    [InlineData(Ample, 3_000_000)]
    [InlineData(1 << 20, 3_000_000)]
    public void A_sort_stops_between_comparisons(long memoryLimit, int comparisonsBeforeStop)
    {
        var (rdd, comparisons) = (Context(memoryLimit), 0);
        var order = Comparer<long>.Create((a, b) => Tick(Interlocked.Increment(ref comparisons) == comparisonsBeforeStop) ? a.CompareTo(b) : 0);

        AssertCancelled(() => rdd.Range(0, 400_000).OrderBy(x => x * 7919 % 400_009, order).WithCancellation(stop.Token).Collect());

        Assert.InRange(callsAfterStop, 1, Soon);
        AssertNothingLeft(rdd);
    }

    [Fact]
    public async Task An_endless_loop_stops_whatever_it_ends_in()
    {
        var rdd = Context(Tight);
        var endless = rdd.Range(0, long.MaxValue);
        var many = Enumerable.Range(0, 100_000).ToArray();
        Func<CancellationToken, object>[] loops =
        [
            token => endless.WithCancellation(token).LongCount(x => x % 3 == 5),
            token => endless.WithCancellation(token).Max(),
            token => endless.WithCancellation(token).Where(x => x < 0).ToList(),
            token => endless.WithCancellation(token).GroupBy(x => x % 4).Select(g => g.LongCount()).Collect(),
            token => endless.WithCancellation(token).MapPartitions(rows => new[] { rows.LongCount() }).Collect(),
            token => rdd.Range(0, 1).SelectMany(_ => Enumerable.InfiniteSequence(0L, 1L)).WithCancellation(token).LongCount(x => x < 0),
            token => rdd.Parallelize(Enumerable.InfiniteSequence(0L, 1L)).WithCancellation(token).LongCount(x => x < 0),
            token => rdd.Parallelize(many).SelectMany(_ => many).SelectMany(_ => many).WithCancellation(token).LongCount(x => x < 0),
            token => Context(Ample).Range(0, 10_000_000).Join(many, _ => 0, y => y / 100_000, (x, y) => x + y).WithCancellation(token).LongCount(x => x < 0),
        ];

        foreach (var loop in loops)
        {
            using var timer = new CancellationTokenSource(TimeSpan.FromMilliseconds(250));
            var error = await Assert.ThrowsAsync<OperationCanceledException>(() => WithinPatience(() => loop(timer.Token)));
            Assert.Equal(timer.Token, error.CancellationToken);
            AssertNothingLeft(rdd);
        }
    }

    [Fact]
    public void A_loop_that_calls_slow_code_stops_within_a_few_rows()
    {
        var rdd = Context(Ample);

        AssertCancelled(() => rdd.Range(0, 10_000_000).WithCancellation(stop.Token).Count(x => Tick(x == 500_000)));

        Assert.InRange(callsAfterStop, 1, 4);
    }

    /// <summary>The waits put the second task on the helper and the third on the caller.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_error_does_not_wait_for_a_later_task_that_the_caller_is_running(bool isInEarlierStage)
    {
        var rdd = Context(Ample);
        var started = new[] { new TaskCompletionSource(), new TaskCompletionSource(), new TaskCompletionSource() };
        var rows = rdd.Range(0, 3, partitions: 3).FlatMap(RowsOfTask).Where(x => x < 0);

        await Assert.ThrowsAsync<FormatException>(() => WithinPatience(() => (isInEarlierStage ? rows.Repartition(2) : rows).Collect()));

        AssertNothingLeft(rdd);

        IEnumerable<long> RowsOfTask(long task)
        {
            started[task].SetResult();
            Assert.True(task == 2 || started[task + 1].Task.Wait(Patience));
            return task == 0 ? [] : task == 1 ? throw new FormatException() : Enumerable.InfiniteSequence(0L, 1L);
        }
    }

    [Fact]
    public async Task Disposing_of_the_context_stops_its_queries()
    {
        var rdd = Context(Tight);
        var running = WithinPatience(() => rdd.Range(0, long.MaxValue).Select(x => Item.At(x)).OrderBy(item => item.Key).Collect());
        Assert.True(SpinWait.SpinUntil(() => BytesSpilled(rdd) > 0, Patience));

        rdd.Dispose();

        await Assert.ThrowsAsync<ObjectDisposedException>(() => running);
        AssertNothingLeft(rdd);
    }

    private bool Tick(bool isTimeToStop)
    {
        if (isTimeToStop)
        {
            stop.Cancel();
            hasStopped = true;
        }

        Interlocked.Add(ref callsAfterStop, hasStopped ? 1 : 0);
        return true;
    }

    private void AssertCancelled(Func<object> run) => Assert.Equal(stop.Token, Assert.Throws<OperationCanceledException>(run).CancellationToken);
}
