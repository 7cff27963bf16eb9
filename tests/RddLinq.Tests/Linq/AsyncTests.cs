using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace RddLinq.Tests.Linq;

public sealed class AsyncTests : LinqTest
{
    private readonly TaskCompletionSource closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long produced;

    public static TheoryData<string> Ways => ["CollectAsync", "ExecuteAsync", "StreamAsync", "StreamAsync's enumerator", "WithCancellation"];

    [Fact]
    public async Task Async_sources_and_results_give_the_answers_of_linq()
    {
        var query = Rdd.FromAsync(Numbers(5000)).Where(x => x % 3 > 0).GroupBy(x => x % 7).Select(g => g.Sum());
        var expected = Enumerable.Range(0, 5000).Where(x => x % 3 > 0).GroupBy(x => x % 7).Select(g => g.Sum()).ToArray();
        Assert.Equal(expected, await query.CollectAsync());
        Assert.Equal(expected, await query.StreamAsync().ToArrayAsync());
        Assert.Equal(expected.Max(), await query.ExecuteAsync(q => q.Max()));
        Assert.Equal(expected.Sum() / 2, await query.ExecuteAsync(q => q.Sum() / 2));
        Assert.Equal(expected, await query.ExecuteAsync(q => q.ToList()));
        Assert.Equal(expected, query);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task The_caller_is_not_blocked_while_a_lambda_is(string way)
    {
        using var released = new ManualResetEventSlim();
        var running = Start(way, Rdd.Parallelize([1]).Where(_ => released.Wait(Patience)), CancellationToken.None);
        Assert.False(running.IsCompleted);
        released.Set();
        Assert.Equal(1, await running);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task Cancelling_stops_the_query_and_closes_its_source(string way)
    {
        using var cancellation = new CancellationTokenSource();
        var running = Start(way, Rdd.FromAsync(Numbers(int.MaxValue)).Where(x => x < 0 || (x == 100 && Cancel(cancellation))), cancellation.Token);
        var error = await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running.WaitAsync(Patience));
        Assert.Equal(cancellation.Token, error.CancellationToken);
        await closed.Task.WaitAsync(Patience);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task Cancelling_ends_the_wait_for_a_silent_source(string way)
    {
        using var cancellation = new CancellationTokenSource(TimeSpan.FromMilliseconds(50));
        var running = Start(way, Rdd.FromAsync(Channel.CreateUnbounded<int>().Reader.ReadAllAsync()), cancellation.Token);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running.WaitAsync(Patience));
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task A_cancelled_token_starts_nothing(string way)
    {
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Start(way, Rdd.FromAsync(Numbers(9)), new CancellationToken(canceled: true)));
        Assert.Equal(0, produced);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task Exceptions_arrive_as_themselves(string way)
    {
        var broken = Channel.CreateUnbounded<int>();
        broken.Writer.Complete(new FormatException());
        await Assert.ThrowsAsync<FormatException>(() => Start(way, Rdd.FromAsync(broken.Reader.ReadAllAsync()), CancellationToken.None));
        await Assert.ThrowsAsync<DivideByZeroException>(() => Start(way, Rdd.FromAsync(Numbers(9)).Where(x => 1 / x > 0), CancellationToken.None));
    }

    [Fact]
    public async Task A_slow_consumer_holds_the_source_back_and_leaving_closes_it()
    {
        const int Bound = 1_000_000;
        await foreach (var row in Rdd.FromAsync(Numbers(int.MaxValue)).Select(x => x + 1).StreamAsync())
        {
            if (row == 1000)
            {
                for (long before = -1; before != (before = Interlocked.Read(ref produced)) && before < Bound;)
                {
                    await Task.Delay(100);
                }

                break;
            }
        }

        await closed.Task.WaitAsync(Patience);
        Assert.InRange(produced, 1000, Bound - 1);
    }

    [Fact]
    public async Task A_row_is_delivered_without_waiting_for_later_ones()
    {
        var channel = Channel.CreateUnbounded<int>();
        await using var rows = Rdd.FromAsync(channel.Reader.ReadAllAsync()).Select(x => x * 2).StreamAsync().GetAsyncEnumerator();
        for (var i = 0; i < 300; i++)
        {
            channel.Writer.TryWrite(i);
            Assert.True(await rows.MoveNextAsync().AsTask().WaitAsync(Patience));
            Assert.Equal(i * 2, rows.Current);
        }
    }

    [Fact]
    public async Task Many_waiting_queries_do_not_hold_up_the_thread_pool()
    {
        var channels = Enumerable.Range(0, 64).Select(_ => Channel.CreateUnbounded<int>()).ToList();
        var firsts = channels.ConvertAll(channel => Rdd.FromAsync(channel.Reader.ReadAllAsync()).Where(_ => !Thread.CurrentThread.IsThreadPoolThread).ExecuteAsync(q => q.First()));
        await Task.Run(() => channels.ForEach(channel => channel.Writer.TryWrite(7)));
        Assert.All(await Task.WhenAll(firsts).WaitAsync(Patience), first => Assert.Equal(7, first));
    }

    [Fact]
    public async Task Disposing_of_the_context_ends_its_queries()
    {
        var running = Rdd.FromAsync(Channel.CreateUnbounded<int>().Reader.ReadAllAsync()).CollectAsync();
        await Rdd.DisposeAsync();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => running.WaitAsync(Patience));
    }

    private static bool Cancel(CancellationTokenSource source)
    {
        source.Cancel();
        return false;
    }

    private static async Task<int> Start(string way, IQueryable<int> query, CancellationToken token) => way switch
    {
        "CollectAsync" => (await query.CollectAsync(token)).Length,
        "ExecuteAsync" => await query.ExecuteAsync(q => q.Count(), token),
        "StreamAsync" => await query.StreamAsync(token).CountAsync(CancellationToken.None),
        "StreamAsync's enumerator" => await query.StreamAsync(CancellationToken.None).CountAsync(token),
        _ => (await query.WithCancellation(token).Select(x => x).CollectAsync(CancellationToken.None)).Length,
    };

    private async IAsyncEnumerable<int> Numbers(int count, [EnumeratorCancellation] CancellationToken token = default)
    {
        try
        {
            for (var i = 0; i < count && !token.IsCancellationRequested; i++)
            {
                if (i % 100 == 50)
                {
                    await Task.Yield();
                }

                Interlocked.Increment(ref produced);
                yield return i;
            }
        }
        finally
        {
            closed.TrySetResult();
        }
    }
}
