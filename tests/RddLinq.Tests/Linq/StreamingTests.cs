namespace RddLinq.Tests.Linq;

/// <summary>Queries read little more than their consumer takes, and stop when it does.</summary>
public sealed class StreamingTests : LinqTest
{
    /// <summary>Far more than the engine reads ahead, and far less than it would if nothing stopped it.</summary>
    private const int ReadAhead = 1_000_000;

    private long produced;
    private int unclosed;

    [Fact]
    public void Queries_that_stop_early_return_on_an_endless_sequence_and_close_it()
    {
        Agrees(open => open.Rows(Endless()).First(x => x > 5000));
        Agrees(open => open.Rows(Endless()).Any(x => x == 77));
        Agrees(open => open.Rows(Endless()).All(x => x < 77));
        Agrees(open => open.Rows(Endless()).Contains(300));
        Agrees(open => open.Rows(Endless()).ElementAt(300));
        Agrees(open => open.Rows(Endless()).Where(x => x < 3).Take(3));
        Agrees(open => open.Rows(Endless()).Select((x, i) => x + i).Skip(10).TakeWhile(x => x < 50));
        Agrees(open => open.Rows(Endless()).Select(x => x % 5).Distinct().Take(5));
        Agrees(open => open.Rows(Endless()).Except([1, 2]).Union([0]).Chunk(3).Take(2));
        Agrees(open => open.Rows(Endless()).Join([4, 9], x => x, y => y, (x, _) => x).Take(2));
        Agrees(open => open.Rows(Endless()).GroupJoin([4, 9], x => x, y => y, (_, ys) => ys.Count()).SkipLast(2).Take(6));
        Agrees(open => open.Rows(1, 2).Concat(Endless()).SkipWhile(x => x > 0).DefaultIfEmpty().Take(4));
        Agrees(open => open.Rows(1, 2).SelectMany(_ => Endless()).Take(4));
        Agrees(open => open.Rows("a", "b").Zip(Endless()));
        Agrees(open => open.Rows(0, 1).SequenceEqual(Endless()));
        Assert.True(SpinWait.SpinUntil(() => Volatile.Read(ref unclosed) == 0, Patience));
    }

    [Fact]
    public void A_lambda_may_search_an_endless_sequence_unless_the_search_becomes_a_join()
    {
        var endless = Endless();
        using var withoutJoins = new RddContext(new RddOptions { DisabledRules = ["CorrelatedSubqueryToJoin"] });
        Assert.Equal([3, 5], withoutJoins.Parallelize([3, 5]).Where(x => endless.Any(y => y == x)));
        Agrees(open => open.Rows(3, 5).Select(x => endless.First(y => y > x)));
        Agrees(open => (from x in open.Rows(3, 5) from y in endless where x == y select y).First());
    }

    [Fact]
    public void Queries_that_stop_early_read_only_the_start_of_a_huge_range()
    {
        var huge = Rdd.Range(0, long.MaxValue);
        Assert.Equal(5001, huge.First(x => x > 5000));
        Assert.Equal([7, 8], huge.Skip(7).Take(2));
        Assert.True(huge.Any());
    }

    [Fact]
    public void Queries_that_stop_early_read_only_the_start_of_a_huge_file()
    {
        // Past its first lines the file is a hole, which takes no room, and is one line too long to be read.
        using var folder = new TempFolder();
        var path = folder.Write("huge.txt", string.Concat(Enumerable.Range(0, 300_000).Select(i => $"line {i}\n")));
        using (var file = File.OpenWrite(path))
        {
            file.SetLength(OperatingSystem.IsWindows() ? 1L << 28 : 1L << 38);
        }

        var lines = Rdd.TextFile(path).Where(line => Count(line));
        Assert.Equal("line 0", lines.First());
        Assert.Contains(true, lines.Select(line => line == "line 9").Take(10));
        Assert.True(lines.Any(line => line == "line 999"));
        Assert.InRange(Interlocked.Read(ref produced), 1000, 299_999);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_slow_consumer_holds_the_query_back_and_leaving_stops_it(bool isSequence)
    {
        var query = (isSequence ? Rdd.Parallelize(Lazily(Enumerable.Range(0, int.MaxValue))).Select(x => (long)x) : Rdd.Range(0, long.MaxValue)).Where(x => Count(x));
        using (var rows = query.GetEnumerator())
        {
            Assert.Equal(0, produced);
            for (var i = 0; i < 5000; i++)
            {
                Assert.True(rows.MoveNext());
                Assert.Equal(i, rows.Current);
            }

            // The query comes to rest although its input goes on.
            for (long before = -1; before != (before = Interlocked.Read(ref produced)) && before < ReadAhead;)
            {
                Thread.Sleep(100);
            }
        }

        var atExit = Interlocked.Read(ref produced);
        Thread.Sleep(50);
        Assert.InRange(atExit, 5000, ReadAhead - 1);
        Assert.Equal(atExit, Interlocked.Read(ref produced));
    }

    [Fact]
    public void A_row_is_delivered_without_waiting_for_later_ones()
    {
        using var queue = new System.Collections.Concurrent.BlockingCollection<int> { 0 };
        foreach (var row in Rdd.Parallelize(queue.GetConsumingEnumerable()).Select(x => x + 1))
        {
            if (row < 100)
            {
                queue.Add(row);
            }
            else
            {
                queue.CompleteAdding();
            }
        }

        Assert.True(queue.IsCompleted);
    }

    [Fact]
    public void Steps_around_a_position_run_on_several_threads_at_once()
    {
        Func<IQueryable<long>, IQueryable<long>>[] steps =
        [
            q => q.Select((x, i) => x + i), q => q.Skip(1), q => q.Zip(Rdd.Range(0, 999), (x, _) => x),
            q => q.Chunk(2).Select(c => c[0]), q => q.TakeWhile(x => x >= 0), q => q.Reverse(),
        ];
        Assert.All(steps, step =>
        {
            using Rendezvous before = new(), after = new();
            Assert.NotEmpty(step(Rdd.Range(0, 64, partitions: 4).Where(_ => before.Arrive())).Where(_ => after.Arrive()).Collect());
            Assert.True(before.HasMet && after.HasMet);
        });
    }

    private bool Count<T>(T row) => Interlocked.Increment(ref produced) > 0 && row is not null;

    private IEnumerable<int> Endless()
    {
        Interlocked.Increment(ref unclosed);
        try
        {
            for (var i = 0; i < 50 * ReadAhead; i++)
            {
                yield return i;
            }

            Assert.Fail("The query read on as if the sequence had an end.");
        }
        finally
        {
            Interlocked.Decrement(ref unclosed);
        }
    }

    /// <summary>Holds each caller for a while, until two are inside at once.</summary>
    private sealed class Rendezvous : IDisposable
    {
        private readonly ManualResetEventSlim met = new();
        private int inside;

        public bool HasMet => met.IsSet;

        public bool Arrive()
        {
            if (Interlocked.Increment(ref inside) > 1)
            {
                met.Set();
            }

            met.Wait(TimeSpan.FromMilliseconds(500));
            Interlocked.Decrement(ref inside);
            return true;
        }

        public void Dispose() => met.Dispose();
    }
}
