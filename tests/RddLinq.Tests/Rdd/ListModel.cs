using CsCheck;
using Pair = (int Key, int Value);

namespace RddLinq.Tests.Rdd;

/// <summary>Random chains of operators against Spark's rules, written out over lists. Partitions and order must agree too.</summary>
internal static class ListModel
{
    private static readonly Func<Case, Case, int, Case>[] Operators =
    [
        (a, _, n) => a.Each(a.Query.Map(p => (p.Value % (n + 3), p.Key)), part => part.Select(p => (p.Value % (n + 3), p.Key))),
        (a, _, n) => a.Each(a.Query.FlatMap(p => Enumerable.Repeat(p, p.Value & 1)), part => part.SelectMany(p => Enumerable.Repeat(p, p.Value & 1))),
        (a, _, n) => a.Each(a.Query.Filter(p => p.Value % 7 != n), part => part.Where(p => p.Value % 7 != n), a.Hashed),
        (a, _, n) => a.Each(a.Query.MapValues(v => v + n), part => part.Select(p => (p.Key, p.Value + n)), a.Hashed),
        (a, _, n) => a.Each(a.Query.FlatMapValues(v => new[] { v, n }), part => part.SelectMany(p => new[] { p, (p.Key, n) }), a.Hashed),
        (a, _, n) => a.Each(a.Query.MapPartitions(rows => rows.Reverse().Skip(1), preservesPartitioning: true), part => part.Reverse().Skip(1), a.Hashed),
        (a, _, n) => new(a.Query.Coalesce(n), [.. Slices(a.Parts, Math.Min(n, a.Parts.Length)).Select(parts => parts.SelectMany(part => part).ToArray())]),
        (a, _, n) => new(a.Query.PartitionBy(new HashPartitioner<int>(n)), Hash(a.Rows, n), true),
        (a, _, n) => a.ByKey(a.Query.ReduceByKey((x, y) => x + y, n), n, values => values.Aggregate((x, y) => x + y)),
        (a, _, n) => a.ByKey(a.Query.ReduceByKey((_, y) => y), a.Parts.Length, values => values.Last()),
        (a, _, n) => a.ByKey(a.Query.GroupByKey(n).MapValues(Digest), n, Digest),
        (a, _, n) => new Case(null, [.. a.Parts.Select(part => Reduce(part, values => values.Aggregate(n, (x, y) => x + y)))])
            .ByKey(a.Query.FoldByKey(n, (x, y) => x + y), a.Parts.Length, values => values.Aggregate((x, y) => x + y)),
        (a, _, n) => a.ByKey(
            a.Query.CombineByKey(v => new List<int> { v }, (l, v) => { l.Add(v); return l; }, (l, m) => { l.AddRange(m); return l; }, n).MapValues(Digest), n, Digest),
        (a, _, n) => new(a.Query.RepartitionAndSortWithinPartitions(new HashPartitioner<int>(n)), [.. Hash(a.Rows, n).Select(part => part.OrderBy(p => p.Key).ToArray())], true),
        (a, _, n) => new(a.Query.SortByKey(n % 2 == 0, n).Coalesce(1), [[.. n % 2 == 0 ? a.Rows.OrderBy(p => p.Key) : a.Rows.OrderByDescending(p => p.Key)]]),
        (a, _, n) => new(
            a.Query.ZipWithIndex().Map(p => (p.Value.Key, (int)p.Index)),
            [.. a.Parts.Select((part, i) => part.Select((p, j) => (p.Key, a.Parts[..i].Sum(q => q.Length) + j)).ToArray())]),
        (a, _, n) => a.Each(a.Query.ZipAligned(a.Query.Keys()).Map(p => (p.Second, p.First.Value + p.Second)), part => part.Select(p => (p.Key, p.Value + p.Key))),
        (a, _, n) => new(a.Query.OrderBy(p => p.Value).Glom().FlatMap(part => part), Slices([.. a.Rows.OrderBy(p => p.Value)], a.Parts.Length)),
        (a, _, n) => a with { Query = a.Query.Unpersist().Persist((StorageLevel)((n % 3) + 1)) },
        (a, b, n) => a.Hashed && b.Hashed && a.Parts.Length == b.Parts.Length
            ? new(a.Query.Concat(b.Query).MapPartitions(rows => rows, true), [.. a.Parts.Zip(b.Parts, (x, y) => x.Concat(y).ToArray())], true)
            : new(a.Query.Concat(b.Query), [.. a.Parts, .. b.Parts]),
        (a, b, n) => CoGroup(a.Query.CoGroup(b.Query, n).MapValues(v => Digest(v.Left) - Digest(v.Right)), a, b, n, (x, y) => [Digest(x) - Digest(y)]),
        (a, b, n) => CoGroup(a.Query.SubtractByKey(b.Query), a, b, a.Parts.Length, (x, y) => y.Any() ? [] : x),
        (a, b, n) => CoGroup(
            a.Query.Join(b.Query, n).MapValues(v => v.Left - v.Right).GroupByKey().MapValues(Digest), a, b, n,
            (x, y) => x.Any() && y.Any() ? [Digest(from l in x from r in y select l - r)] : []),
        (a, b, n) => CoGroup(
            a.Query.FullOuterJoin(b.Query, n).MapValues(v => v.Left.GetValueOrDefault(-1) - v.Right.GetValueOrDefault(-2)).GroupByKey().MapValues(Digest), a, b, n,
            (x, y) => [Digest(from l in x.DefaultIfEmpty(-1) from r in y.DefaultIfEmpty(-2) select l - r)]),
    ];

    /// <param name="afterEach">Called when a chain has been checked and unpersisted.</param>
    public static void Check(RddContext rdd, int chains, Action afterEach = null)
    {
        var rows = Gen.Select(Gen.Int[-30, 30], Gen.Int[-100, 100]).Array[0, 150];
        var steps = Gen.Select(Gen.Int[0, Operators.Length - 1], Gen.Int[1, 4], Gen.Int[0, 9]).Array[1, 6];

        Gen.Select(rows, rows, Gen.Int[1, 5], steps).SampleSeeded(chains, sample =>
        {
            var (first, second, count, chain) = sample;
            List<Case> cases = [new(rdd.Parallelize(second, 2), Slices(second, 2)), new(rdd.Parallelize(first, count), Slices(first, count))];
            foreach (var (operation, n, other) in chain)
            {
                cases.Add(Operators[operation](cases[^1], cases[other % cases.Count], n));
            }

            var (query, parts, hashed) = cases[^1];
            var actual = query.Glom().Collect();
            Assert.True(actual.Length == parts.Length && actual.Zip(parts).All(part => part.First.SequenceEqual(part.Second)), query.ToDebugString());
            Assert.Equal(parts.Length, query.PartitionCount());
            Assert.Equal(hashed ? new HashPartitioner<int>(parts.Length) : null, query.GetPartitioner());
            Assert.Equal(cases[^1].Rows, query.AsEnumerable());
            Assert.Equal(cases[^1].Rows.Where(p => p.Key == count).Select(p => p.Value), query.Lookup(count));
            cases.ForEach(used => used.Query.Unpersist());
            afterEach?.Invoke();
        });
    }

    private static int Digest(IEnumerable<int> values) => values.Aggregate(1, (digest, value) => ((digest * 31) + value) % 1009);

    private static T[][] Slices<T>(T[] rows, int count) => [.. Enumerable.Range(0, count).Select(i => rows[(i * rows.Length / count)..((i + 1) * rows.Length / count)])];

    private static Pair[][] Hash(IEnumerable<Pair> rows, int count) =>
        [.. Enumerable.Range(0, count).Select(i => rows.Where(p => ((p.Key % count) + count) % count == i).ToArray())];

    private static Pair[] Reduce(Pair[] part, Func<IEnumerable<int>, int> reduce) => [.. part.GroupBy(p => p.Key, p => p.Value, (key, values) => (key, reduce(values)))];

    private static Case CoGroup(IQueryable<Pair> query, Case a, Case b, int count, Func<IEnumerable<int>, IEnumerable<int>, IEnumerable<int>> match)
    {
        var (left, right) = (a.Rows.ToLookup(p => p.Key, p => p.Value), b.Rows.ToLookup(p => p.Key, p => p.Value));
        var keys = a.Rows.Concat(b.Rows).Select(p => p.Key).Distinct();
        return new(query, Hash(keys.SelectMany(key => match(left[key], right[key]).Select(value => (key, value))).ToList(), count), true);
    }

    private sealed record Case(IQueryable<Pair> Query, Pair[][] Parts, bool Hashed = false)
    {
        public IEnumerable<Pair> Rows => Parts.SelectMany(part => part);

        public Case Each(IQueryable<Pair> query, Func<IEnumerable<Pair>, IEnumerable<Pair>> change, bool hashed = false) =>
            new(query, [.. Parts.Select(part => change(part).ToArray())], hashed);

        public Case ByKey(IQueryable<Pair> query, int count, Func<IEnumerable<int>, int> reduce) => new(query, [.. Hash(Rows, count).Select(part => Reduce(part, reduce))], true);
    }
}
