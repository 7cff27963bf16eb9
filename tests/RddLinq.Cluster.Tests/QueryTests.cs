using System.Globalization;
using System.Linq.Expressions;

namespace RddLinq.Cluster.Tests;

[Collection(nameof(SharedCluster))]
public sealed class QueryTests(SharedCluster shared)
{
    private static readonly Sale[] Sales = [.. Enumerable.Range(0, 30_000).Select(i => new Sale(i, $"Shop {i * 7919 % 5003}", i % 97 * 0.25m))];

    private readonly RddContext rdd = shared.Rdd;

    [Fact]
    public void Lambdas_run_on_every_worker_from_a_collectible_copy_of_their_assembly()
    {
        var places = rdd.Range(0, 64, partitions: 16).Select(_ => Place()).Distinct().ToArray();
        Assert.Equal(shared.Cluster.Workers.Select(worker => (worker.Id, true)).Order(), places.Order());
    }

    [Fact]
    public void Operators_give_the_answers_of_linq_in_its_order()
    {
        var (least, wanted) = (3m, new HashSet<string> { "Shop 1", "Shop 77" });
        AssertSame(sales => sales.Where(sale => sale.Amount > least || wanted.Contains(sale.Shop)).Select((sale, i) => new { sale.Shop, i }));
        AssertSame(sales => sales.GroupBy(sale => sale.Shop).Select(shop => new { shop.Key, Total = shop.Sum(sale => sale.Amount), Last = shop.Last().Id }));
        AssertSame(sales => sales.OrderBy(sale => sale.Shop).ThenByDescending(sale => sale.Amount).Skip(5));
        AssertSame(sales => sales.Join(sales.Where(sale => sale.Id % 9 == 0), a => a.Shop, b => b.Shop, (a, b) => new { a.Id, Other = b.Id }));
        AssertSame(sales => sales.Select(sale => sale.Shop).Except(sales.Take(900).Select(sale => sale.Shop)).Reverse());
        AssertSame(sales => sales.Where(sale => sale.Id % 100 == 0 && sale.Amount > sales.Take(50).Average(other => other.Amount)).Select(sale => sale.Id));
    }

    [Fact]
    public void Groups_and_lazy_sequences_inside_rows_come_back()
    {
        var sales = rdd.Parallelize(Sales, 5);
        Assert.Equal(Sales.GroupBy(sale => sale.Amount).Select(group => group.ToArray()), sales.GroupBy(sale => sale.Amount).AsEnumerable().Select(group => group.ToArray()));

        Expression<Func<IGrouping<string, Sale>, IEnumerable<int>>> lazy =
            shop => shop.Where(sale => sale.Id > shop.Key.Length).OrderBy(sale => sale.Amount).Select(sale => sale.Id);
        Assert.Equal(Sales.AsQueryable().GroupBy(sale => sale.Shop).Select(lazy).Take(300), sales.GroupBy(sale => sale.Shop).Select(lazy).Take(300).ToArray());
    }

    [Fact]
    public void Keys_whose_hash_differs_between_processes_still_meet()
    {
        AssertSame(sales => sales.GroupBy(sale => new Name(sale.Shop)).Select(shop => new { shop.Key.Text, Count = shop.Count() }));
        AssertSame(sales => sales.Select(sale => sale.Id % 2 == 0 ? sale.Shop : sale.Shop.ToUpperInvariant()).Distinct(StringComparer.OrdinalIgnoreCase));
        AssertSame(sales => sales.CountBy(sale => (object)sale.Shop));
    }

    [Fact]
    public void Keys_that_are_sealed_records_spread_over_the_workers()
    {
        AssertSame(sales => sales.GroupBy(sale => sale.Id % 7 == 0 ? null : new Sale(sale.Id % 3, sale.Shop, sale.Id % 2 == 0 ? 1.0m : 1.00m)).Select(group => group.Count()));
        AssertSame(sales => sales.GroupBy(sale => new Link(sale.Id % 5, new Link(sale.Id % 3, null))).Select(group => group.Count()));
        Assert.Equal(2, rdd.Parallelize(Sales, 5).Distinct().Select(_ => Place()).ToArray().Distinct().Count());
    }

    [Fact]
    public void Keys_that_are_compared_by_reference_are_refused()
    {
        Owner[] owners = [new(), new()];
        var rows = rdd.Parallelize([.. Enumerable.Range(0, 100).Select(i => new { Owner = owners[i % 2], i })], 4);
        Assert.Matches("Owner.*compared by reference", Assert.Throws<NotSupportedException>(() => rows.GroupBy(row => row.Owner).Count()).Message);
        Assert.Throws<NotSupportedException>(() => rows.Select(row => new { row.Owner }).Distinct().Count());
        Assert.Equal(2, rows.GroupBy(row => row.i % 2).Select(group => group.First().Owner).ToArray().Length);
    }

    [Fact]
    public void Workers_follow_the_callers_culture()
    {
        CultureInfo.CurrentCulture = new CultureInfo("sv-SE");
        string[] words = ["ä", "z", "a", "Z"];
        Assert.Equal(["a 0,5", "z 0,5", "Z 0,5", "ä 0,5"], rdd.Parallelize(words, 3).OrderBy(word => word).Select(word => $"{word} {word.Length / 2.0}"));
    }

    [Fact]
    public void The_earliest_exception_arrives_as_itself()
    {
        var error = Assert.Throws<SaleException>(() => rdd.Parallelize(Sales, 6).Sum(sale => Check(sale)));
        Assert.Equal((12_000, "Sale 12000 is wrong.", 2), (error.Sale.Id, error.Message, error.Data["RddLinq.Partition"]));
        Assert.StartsWith("127.0.0.1:", (string)error.Data["RddLinq.Worker"], StringComparison.Ordinal);
        Assert.Matches($@"{nameof(Check)}\(.*QueryTests.cs:line", error.StackTrace);
        Assert.Equal(11_999, rdd.Parallelize(Sales, 6).Select(sale => Check(sale)).Take(12_000).Last());
    }

    [Fact]
    public void A_capture_that_cannot_travel_is_refused_before_any_task_starts()
    {
        using var folder = new TempFolder();
        using var audit = new MemoryStream();
        var marker = folder.PathOf("started");
        var grouped = rdd.Range(0, 100, partitions: 4).Select(x => Touch(marker, x)).GroupBy(x => x % 3);
        Assert.Contains("'audit'", Assert.Throws<NotSupportedException>(() => grouped.Select(group => group.Count() + audit.Length).ToArray()).Message, StringComparison.Ordinal);
        Assert.False(File.Exists(marker));
    }

    [Fact]
    public void Large_inputs_rows_and_results_travel_in_pieces()
    {
        var numbers = new long[1_000_000];
        new Random(1).NextBytes(System.Runtime.InteropServices.MemoryMarshal.AsBytes(numbers.AsSpan()));
        Assert.True(numbers.Select(x => ~x).SequenceEqual(rdd.Parallelize(numbers, 2).Select(x => ~x)));
        Assert.Equal([5_000_000, 5_000_001], rdd.Range(0, 2).Select(i => new string('x', 5_000_000 + (int)i)).AsEnumerable().Select(text => text.Length));
    }

    [Fact]
    public void A_consumer_that_stops_early_stops_the_tasks()
    {
        for (var round = 0; round < 6; round++)
        {
            Assert.Equal([0, 3, 6], rdd.Range(0, 4, partitions: 4).SelectMany(_ => Enumerable.InfiniteSequence(0, 3)).Take(3));
        }
    }

    [Fact]
    public async Task Cancelling_frees_the_workers_even_of_code_that_never_returns()
    {
        using var folder = new TempFolder();
        using var cancellation = new CancellationTokenSource();
        var marker = folder.PathOf("started");
        var stuck = rdd.Range(0, 8, partitions: 8).Select(x => Hang(Touch(marker, x))).CollectAsync(cancellation.Token);
        await Wait.Until(() => File.Exists(marker));
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => stuck);
        Assert.Equal(4950, rdd.Range(0, 100, partitions: 8).Sum());
    }

    private static (int, bool) Place() => (Environment.ProcessId, typeof(QueryTests).Assembly.IsCollectible);

    private static int Check(Sale sale) => sale.Id is 12_000 or 25_000 ? throw new SaleException(sale) : sale.Id;

    private static long Touch(string path, long x)
    {
        File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
        return x;
    }

    private static long Hang(long x)
    {
        Thread.Sleep(Timeout.Infinite);
        return x;
    }

    private void AssertSame<T>(Func<IQueryable<Sale>, IQueryable<T>> query) => Assert.Equal(query(Sales.AsQueryable()).ToArray(), query(rdd.Parallelize(Sales, 5)).ToArray());

    private sealed record Sale(int Id, string Shop, decimal Amount);

    private sealed record Link(int Value, Link Next);

    private sealed class Owner;

    private sealed class Name(string text)
    {
        public string Text => text;

        public override bool Equals(object obj) => obj is Name other && other.Text == text;

        public override int GetHashCode() => text.GetHashCode(StringComparison.Ordinal);
    }

    private sealed class SaleException(Sale sale) : Exception($"Sale {sale.Id} is wrong.")
    {
        public Sale Sale => sale;
    }
}
