namespace RddLinq.Tests.Memory;

/// <summary>A query for each operator that holds rows. Each gives text, so that one comparison serves all.</summary>
internal static class Holders
{
    public const int RowCount = 9000;

    private static readonly Dictionary<string, Func<IQueryable<Item>, IQueryable<string>>> Linq = new()
    {
        ["OrderBy"] = q => Show(q.OrderBy(x => x.Key)),
        ["OrderBy with a comparer"] = q => Show(q.OrderByDescending(x => x.Text, StringComparer.OrdinalIgnoreCase).ThenBy(x => x.Id % 3)),
        ["OrderBy with equal keys"] = q => Show(q.OrderBy(x => x.Id / RowCount)),
        ["OrderBy and Take"] = q => Show(q.OrderBy(x => x.Key).Take(5000)),
        ["Reverse"] = q => Show(q.Reverse()),
        ["TakeLast"] = q => Show(q.TakeLast(5000)),
        ["SkipLast"] = q => Show(q.SkipLast(5000)),
        ["Aggregates"] = q => Show(q.GroupBy(x => x.Text).Select(g => new { g.Key, Count = g.Count(), Sum = g.Sum(x => x.Id), First = g.First() })),
        ["Count of distinct values"] = q => Show(q.GroupBy(x => x.Id % 3).Select(g => new { g.Key, Texts = g.Select(x => x.Text).Distinct().Count() })),
        ["Count of distinct values beside other aggregates"] = q => Show(q.Select(x => new { x.Id, x.Key, x.Text }).GroupBy(x => x.Id % 3).Select(g => new
        {
            Rows = g.Count(),
            Texts = g.Select(x => x.Text).Distinct().Count(),
            Sum = g.Where(x => x.Id > 100).Sum(x => x.Key),
            Mean = g.Average(x => x.Id),
            Least = g.Min(x => x.Id),
            HasSeven = g.Any(x => x.Id == 7),
        })),
        ["Top of each group"] = q => Show(q.GroupBy(x => x.Key).SelectMany(g => g.OrderBy(x => x.Id % 7).Take(2))),
        ["Whole groups"] = q => q.GroupBy(x => x.Key).Select(g => g.Key + ": " + string.Join(", ", g)),
        ["Large groups"] = q => q.GroupBy(x => x.Id % 10 == 0 ? x.Key : -1).Select(g => g.Key + ": " + string.Join(", ", g)),
        ["CountBy"] = q => Show(q.CountBy(x => x.Text)),
        ["AggregateBy"] = q => Show(q.AggregateBy(x => x.Key, "", (all, x) => all + x.Text)),
        ["Distinct"] = q => q.Select(x => x.Text).Distinct(),
        ["Distinct with a comparer"] = q => q.Select(x => x.Id % 2 == 0 ? x.Text : x.Text.ToUpperInvariant()).Distinct(StringComparer.OrdinalIgnoreCase),
        ["DistinctBy"] = q => Show(q.DistinctBy(x => x.Text)),
        ["Distinct and Take"] = q => q.Select(x => x.Text).Distinct().Take(4000),
        ["Union"] = q => Show(q.Where(x => x.Id % 2 == 0).Union(q.Where(x => x.Id % 3 == 0))),
        ["Intersect"] = q => Show(q.Intersect(q.Where(x => x.Id % 3 == 0))),
        ["Except"] = q => Show(q.Except(q.Where(x => x.Id % 3 == 0))),
        ["Join"] = q => Show(q.Join(q, a => a.Id, b => b.Key, (a, b) => new { a, b })),
        ["Join with a hot key"] = q => Show(q.Where(x => x.Id < 4).Join(q, a => a.Id, b => b.Id % 10 == 0 ? b.Key : 2, (a, b) => new { a, b })),
        ["LeftJoin"] = q => Show(q.LeftJoin(q, a => a.Id, b => b.Key, (a, b) => new { a, b })),
        ["LeftJoin with a hot key"] = q => Show(q.Where(x => x.Id < 40).LeftJoin(q, a => a.Id, b => b.Id % 10 == 0 ? b.Key : 2, (a, b) => new { a, b })),
        ["RightJoin"] = q => Show(q.RightJoin(q, a => a.Key, b => b.Id, (a, b) => new { a, b })),
        ["GroupJoin"] = q => q.GroupJoin(q, a => a.Id, b => b.Key, (a, all) => a + ": " + string.Join(", ", all)),
        ["Cross join"] = q => Show(q.Where(a => a.Id < 2).SelectMany(_ => q, (a, b) => new { a.Id, b })),
        ["Subquery as a join"] = q => Show(q.Where(a => a.Id < 2000 && a.Id % 50 == 0).Where(a => q.Any(b => b.Key == a.Id))),
        ["Correlated subquery"] = q => q.Where(a => a.Id < 3).Select(a => string.Join(", ", q.Skip((int)a.Id))),
    };

    private static readonly Dictionary<string, Func<IQueryable<Item>, IQueryable<string>>> Rdd = new()
    {
        ["Repartition"] = q => Show(q.Repartition(5)),
        ["PartitionBy"] = q => Show(q.KeyBy(x => x.Text).PartitionBy(new HashPartitioner<string>(4))),
        ["SortBy"] = q => Show(q.SortBy(x => x.Text)),
        ["ReduceByKey"] = q => Show(q.Map(x => (x.Text, x.Id / 3.0)).ReduceByKey((a, b) => a + b)),
        ["ReduceByKey into longer values"] = q => Show(q.Map(x => (x.Id % 40, x.Text)).ReduceByKey((a, b) => a + b)),
        ["AggregateByKey into lists"] = q => Show(q.KeyBy(x => x.Id % 40).AggregateByKey(new List<Item>(), Append, AppendAll).MapValues(Join)),
        ["GroupByKey"] = q => Show(q.KeyBy(x => x.Key).GroupByKey().MapValues(Join)),
        ["GroupByKey with a hot key"] = q => Show(q.KeyBy(Hot).GroupByKey().MapValues(Join)),
        ["CoGroup"] = q => Show(q.KeyBy(Hot).CoGroup(q.KeyBy(x => x.Id % 2)).MapValues(both => Join(both.Item1) + " | " + Join(both.Item2))),
        ["FullOuterJoin"] = q => Show(q.KeyBy(x => x.Id).FullOuterJoin(q.KeyBy(x => x.Key - 100))),
        ["Subtract"] = q => Show(q.Subtract(q.Filter(x => x.Id % 3 == 0))),
        ["Distinct in partitions"] = q => q.Map(x => x.Text).Distinct(3),
    };

    public static TheoryData<string> Names => [.. Linq.Keys, .. Rdd.Keys];

    /// <summary>The filter keeps an operator from holding just the numbers, and making its items afterwards.</summary>
    public static IQueryable<Item> Items(RddContext rdd) => rdd.Range(0, RowCount, partitions: 3).Select(id => Item.At(id)).Where(item => item.Text != "");

    public static IQueryable<string> Apply(string name, IQueryable<Item> items) => (Linq.GetValueOrDefault(name) ?? Rdd[name])(items);

    /// <summary>LINQ to Objects' answer or, for an RDD operator, the answer with ample memory and no faults.</summary>
    public static string[] Expected(string name)
    {
        using var ample = new RddContext(new RddOptions { Parallelism = 2, MemoryLimit = 1L << 30 });
        string[] rows = [.. Apply(name, Linq.ContainsKey(name) ? Enumerable.Range(0, RowCount).Select(id => Item.At(id)).ToArray().AsQueryable() : Items(ample))];
        Assert.NotEmpty(rows);
        Assert.Equal(0, ample.Engine.Workspace.Spills.BytesWritten);
        return rows;
    }

    private static IQueryable<string> Show<T>(IQueryable<T> rows) => rows.Select(row => row!.ToString()!);

    private static long Hot(Item item) => item.Id % 10 == 0 ? item.Key : 0;

    private static string Join(IEnumerable<Item> items) => string.Join(", ", items);

    private static List<Item> Append(List<Item> list, Item item)
    {
        list.Add(item);
        return list;
    }

    private static List<Item> AppendAll(List<Item> list, List<Item> more)
    {
        list.AddRange(more);
        return list;
    }
}
