using static RddLinq.Tests.Linq.Chains.UserCode;
using Table = RddLinq.Tests.Linq.Chains.Wordings<System.Linq.IQueryable<RddLinq.Tests.Linq.Chains.Row>>;

namespace RddLinq.Tests.Linq.Chains;

internal static partial class Steps
{
    public static readonly Table Groups = new()
    {
        q => q.GroupBy(x => x.K).SelectMany(g => g),
        q => q.GroupBy(x => x.D).Select(g => new Row(g.Count(), g.Sum(x => x.K) % 7, g.Min(x => x.S), g.Key, g.Max(x => x.N))),
        q => q.GroupBy(x => x.S).Select(g => new Row(g.Count(x => x.K > 1), g.Min(x => x.K), g.Key, g.Sum(x => x.D), g.Sum(x => x.N) % 7)),
        q => q.GroupBy(x => x.N).Select(g => new Row((int)g.Average(x => x.Id), (int)g.LongCount(), null, g.Max(x => x.D), (int?)g.Average(x => x.N))),
        q => q.GroupBy(x => x.K, x => x.D, (k, values) => new Row(k, values.Count(), null, values.Min(), null)),
        q => q.GroupBy(x => x.S, StringComparer.OrdinalIgnoreCase).Select(g => new Row(g.First().Id, g.Last().K, g.Key, 0, g.Count())),
        q => q.GroupBy(x => new { x.K, x.S }).Where(g => g.Key.K != 1).Select(g => new Row(g.Max(x => x.Id), g.Key.K, g.Key.S, 0, null)),
        q => q.GroupBy(x => x.Id, ModuloThree.Instance).Where(g => g.Key > 1).Select(g => new Row(g.Key, g.Count(), null, 0, null)),
        q => q.GroupBy(x => Mix(x.Id)).Select(g => g.MaxBy(x => x.D)!),
        q => q.GroupBy(x => x.K).Select(g => g.MinBy(x => x.N)!),
        q => q.GroupBy(x => x.K).Select(g => g.FirstOrDefault(x => x.N > 1) ?? g.LastOrDefault(x => x.D > 0) ?? g.First()),
        q => q.GroupBy(x => x.K).Where(g => g.Any(x => x.S == null) || g.All(x => x.Id > g.Key)).Select(g => g.First()),
        (q, n) => from x in q group x by x.K into g let total = g.Sum(x => x.Id) where total > n orderby g.Count() descending select new Row(total, g.Key, null, 0, null),
        (q, n) => from x in q group x by x.S into g let some = g.Where(x => x.K > n) select new Row(some.Select(x => x.Id).Sum(), some.Count(), g.Key, 0, null),
        q => q.GroupBy(x => x.K).Select(g => new Row(g.Select(x => x.S).Distinct().Count(), g.Key, null, 0, null)),
        q => q.GroupBy(x => x.D).Select(g => new Row(g.Select(x => x.N).Distinct().Count(), 1, null, g.Key, null)),
        q => q.GroupBy(x => x.K).Select(g => new Row(g.Select(x => x.S).Distinct(StringComparer.OrdinalIgnoreCase).Count(), g.Key, null, 0, g.Count())),
        (q, n) => q.GroupBy(x => x.K).SelectMany(g => g.OrderByDescending(x => x.D).ThenBy(x => x.S).Take(n)),
        q => q.GroupBy(x => x.S).Select(g => g.OrderBy(x => x.K).First()),
        q => q.GroupBy(x => x.S).Select(g => g.OrderByDescending(x => x.N).Last()),
        q => q.GroupBy(x => x.K).Select(g => new Row(g.OrderBy(x => x.D).Select(x => x.Id).First(), g.Key, null, 0, null)),
        q => q.GroupBy(x => x.K).Select(g => new Row(g.Count(x => x.Id > g.Average(y => y.Id)), g.Key, string.Concat(g.Select(x => x.S).Take(2)), 0, null)),
        q => q.GroupBy(x => 1).Select(g => new Row(g.Count(), g.Key, g.Max(x => x.S), g.Sum(x => x.D), null)),
        q => q.GroupBy(x => x.K).Select(g => new Row(g.Key, g.Key, null, 0, null)),
        q => q.CountBy(x => x.S ?? "").Select(pair => new Row(pair.Value, pair.Value, pair.Key, 0, null)),
        (q, n) => q.AggregateBy(x => x.N ?? 0, n, (total, x) => ((total * 3) + x.Id) % 17).Select(pair => new Row(pair.Value, 1, null, 0, pair.Key)),
    };

    public static readonly Table Joins = new()
    {
        (q, o, _) => q.Join(o, x => x.K, y => y.K, (x, y) => new Row(x.Id, y.Id, y.S, x.D, y.N)),
        (q, o, _) => q.Join(o, x => x.N, y => y.Id, (x, y) => Pair(x, y)),
        (q, o, _) => q.Join(o, x => x.S, y => y.S, (x, y) => y, StringComparer.OrdinalIgnoreCase),
        (q, o, _) => q.Join(o, x => new { x.N, x.D }, y => new { y.N, y.D }, (x, y) => new Row(x.Id, y.K, x.S, y.D, y.N)),
        (q, o, _) => q.Join(o, x => Mix(x.Id) + x.K, y => y.Id, (x, y) => x),
        (q, o, n) => from x in q join y in o on x.Id equals y.Id where x.K > n - 3 && y.S != "a" && x.D != y.D select new Row(y.K, x.K, y.S, x.D, y.N),
        (q, o, _) => from x in q join y in o on x.Id equals y.Id where (x.K == 1 && y.D > 0) || (x.K > 2 && y.N == null) select y,
        q => q.Join(q, x => x.Id, y => y.K, (x, y) => new Row(x.Id, y.Id, y.S, x.D, y.N)),
        (q, o, _) => q.LeftJoin(o, x => x.N, y => y.N, (x, y) => y ?? x),
        (q, o, _) => q.LeftJoin(o, x => x.Id, y => y.Id, (x, y) => new { x, y }).Where(both => both.y == null || both.y.K > 1).Select(both => both.x),
        (q, o, _) => q.RightJoin(o, x => x.K, y => y.Id, (x, y) => new Row(x == null ? -1 : x.Id, y.K, y.S, y.D, y.N)),
        (q, o, _) => from x in q join y in o on x.N equals y.N into g select new Row(g.Count(), x.K, g.Max(y => y.S), g.Sum(y => y.D), x.N),
        (q, o, _) => from x in q join y in o on x.K equals y.K into g where g.Any() select g.OrderBy(y => y.D).First(),
        (q, o, _) => from x in q join y in o on x.K equals y.K into g select new Row(g.Count(y => y.Id > x.Id), x.K, x.S, x.D, x.N),
        (q, o, _) => from x in q join y in o on x.Id equals y.Id into g from y in g.DefaultIfEmpty() select new Row(x.Id, y == null ? -1 : y.K, x.S, x.D, x.N),
        (q, o, _) => from x in q join y in o on x.K equals y.K into g from y in g.Where(y => y.Id > x.Id).DefaultIfEmpty(x) select y,
        (q, o, _) => from x in q join y in o on x.Id equals y.K into g from y in g.DefaultIfEmpty() where y == null select x,
        (q, o, _) => from x in q join y in o on x.Id equals y.Id into g where x.K > 1 from y in g select y,
        (q, o, _) => from x in q from y in o where x.K == y.Id select new Row(x.Id, y.K, y.S, x.D, y.N),
        (q, o, _) => from x in q from y in o where y.N == x.N && x.S == y.S select new Row(x.Id, y.K, y.S, x.D, y.Id),
        (q, o, _) => from x in q from y in o where x.D == y.D && x.K < y.K select y,
        (q, o, n) => from x in q from y in o where x.Id + n < y.K select y,
        (q, o, _) => from x in q from y in o.Where(y => y.Id == x.K) select new Row(x.Id, y.K, y.S, x.D, y.N),
        (q, o, _) => q.SelectMany(x => o.Where(y => y.N == x.K).DefaultIfEmpty(x).Select(y => new Row(x.Id, y.K, y.S, x.D, y.N))),
        (q, o, _) => from x in q from y in o.Where(y => y.Id == x.Id).DefaultIfEmpty() select y ?? x,
        (q, o, _) => from x in q from y in o from z in o where x.Id == z.K && y.Id == z.Id select new Row(x.Id, y.K, z.S, z.D, y.N),
        (q, o, _) => from x in q from y in o.OrderByDescending(y => y.D).Take(9) where x.K == y.K select Pair(x, y),
        (q, o, _) =>
            from x in q
            join y in o on x.K equals y.Id into ys
            join z in o on x.Id equals z.K into zs
            from y in ys.DefaultIfEmpty(x)
            from z in zs
            select Pair(y, z),
        (q, o, _) => from x in q from y in o from z in o from w in o where x.K == y.Id && z.K == w.Id && w.K == x.Id select Pair(y, z),
        (q, o, n) => from x in q from y in o from z in o where x.Id + n < y.K && x.K == z.K select Pair(y, z),
        (q, o, _) => from x in q from y in o where x.Id == y.Id from z in q from w in o where z.K == w.K && w.Id == y.K select Pair(z, w),
        (q, o, _) => from x in q join y in o on x.K equals y.Id join z in o.Where(z => z.K == 1) on y.K equals z.Id select new Row(x.Id, y.K, z.S, y.D, z.N),
        (q, o, _) => from x in q join y in o on x.Id equals y.Id join z in q on y.N equals z.N where z.K == 2 select new Row(x.K, y.K, z.S, y.D, z.Id),
        (q, o, _) => from x in q.Where(x => x.K == 1) join y in o on x.Id equals y.K group y by y.D into g select new Row(g.Count(), 1, null, g.Key, null),
        (q, o, _) => from x in q.Where(x => x.N == 2) join y in o on x.Id equals y.Id orderby y.S select new Row(x.Id, y.K, y.S, x.D, y.N),
        new Table.OnQuery((q, o, _) => from x in q from y in o where x.Id == y.K && y.D > 0 select new Row(x.K, y.Id, y.S, x.D, y.N)),
    };

    public static readonly Table Subqueries = new()
    {
        (q, o, _) => q.Where(x => o.Any(y => y.K == x.Id)),
        (q, o, _) => q.Where(x => !o.Any(y => y.N == x.N && y.Id != x.Id)),
        (q, o, _) => q.Where(x => x.K == 1 || o.Any(y => x.D == y.D && y.S != null)),
        (q, o, _) => q.Where(x => o.All(y => y.K != x.K || y.Id >= x.Id)),
        (q, o, _) => q.Where(x => o.Where(y => y.S == x.S).All(y => y.K > 1)),
        (q, o, _) => q.Where(x => o.Contains(x)),
        (q, o, _) => q.Where(x => o.Select(y => y.D).Contains(x.D)),
        (q, o, n) => q.Where(x => !o.Where(y => y.K > n).Select(y => y.N).Contains(x.N)),
        (q, o, _) => q.Select(x => new Row(o.Where(y => y.K == x.K).Sum(y => y.Id), o.Count(y => y.S == x.S), x.S, x.D, x.N)),
        (q, o, _) => q.Select(x => new Row(x.Id, x.K, x.S, x.D, o.Where(y => y.Id == x.K && y.D > x.D).Max(y => y.N))),
        (q, o, _) => q.Select(x => o.FirstOrDefault(y => y.N == x.N) ?? o.LastOrDefault(y => y.K == x.Id) ?? x),
        (q, o, _) => q.Select(x => o.Where(y => y.K == x.K).OrderByDescending(y => y.D).FirstOrDefault() ?? x),
        (q, o, n) => q.Where(x => o.Where(y => y.Id > n).Select(y => new { y.K, y.S }).Any(y => y.S != x.S && y.K == x.K)),
        (q, o, _) => q.Select(x => o.OrderBy(y => y.S).ThenBy(y => 60 / y.Id).FirstOrDefault(y => y.K == x.K) ?? x),
        (q, o, n) => q.Where(x => o.Skip(n).Select(y => y.N!.Value).Distinct().Where(value => value == x.K).Count() == 1 || x.Id == n),
        (q, o, _) => q.Select(x => o.Where(y => y.K == x.K).Select(y => new[] { y, x }).LastOrDefault()).Where(pair => pair != null).Select(pair => pair![0]),
        (q, o, _) => q.Select(x => new Row(o.Where(y => y.K == x.K).Select(y => new[] { 60 / y.Id }).First()[0], x.K, x.S, x.D, x.N)),
        (q, o, _) => q.OrderBy(x => o.Count(y => y.K == x.Id)),
        (q, o, _) => q.Where(x => x.Id * 2 > o.Count() - o.Sum(y => y.K)),
        new Table.OnQuery((q, o, _) => q.Where(x => o.Any(y => y.Id == x.K && y.S != x.S))),
        new Table.OnQuery((q, o, n) => q.Where(x => o.Where(y => y.K != n).Select(y => y.Id).Contains(x.K))),
        new Table.OnQuery((q, o, _) => q.Where(x => x.N <= o.Where(y => y.K == x.K).Average(y => y.N))),
        new Table.OnQuery((q, o, _) => q.Where(x => x.N < o.Max(y => y.N) || !o.Any())),
        new Table.OnQuery((q, o, n) => q.SelectMany(x => o.Where(y => y.K == x.K).OrderBy(y => y.S).ThenBy(y => y.D).Take(n))),
        new Table.OnQuery((q, o, _) => q.Where(x => o.Any(y => y.K == x.K && !o.Any(z => z.K == y.Id)))),
        (q, o, _) => from x in q let own = o.Where(y => y.K == x.K) where own.Any() select new Row(own.Count(), x.K, own.OrderBy(y => y.D).First().S, x.D, x.N),
        q => q.Where(x => x.Id == q.Where(y => y.K == x.K).Max(y => y.Id)),
    };

    public static readonly Wordings<object?> Terminals = new()
    {
        q => q.Count(),
        (q, n) => q.LongCount(x => x.K > n),
        q => q.Any(),
        (q, n) => q.Any(x => x.K == n),
        (q, n) => q.All(x => x.Id != n),
        (q, n) => q.Select(x => x.K).Contains(n),
        q => q.Contains(new Row(1, 1, "none", 0, 0)),
        q => q.First(),
        (q, n) => q.FirstOrDefault(x => x.K > n),
        q => q.Last(),
        (q, n) => q.LastOrDefault(x => x.K > n),
        q => q.SingleOrDefault(),
        (q, n) => q.Single(x => x.Id == n),
        (q, n) => q.ElementAt(n),
        (q, n) => q.ElementAtOrDefault(new Index(n + 1, fromEnd: true)),
        q => q.Sum(x => x.Id),
        q => q.Sum(x => x.D),
        q => q.Sum(x => (long?)x.N - x.Id),
        q => q.Average(x => x.N),
        q => q.Average(x => (decimal)x.K),
        q => q.Min(x => x.D),
        q => q.Max(x => x.D),
        q => q.Max(x => x.S),
        q => q.Min(x => x.K),
        q => q.MinBy(x => x.N),
        q => q.MaxBy(x => x.K),
        q => q.Select(x => x.Id).Aggregate((a, b) => (a * 3) - b),
        q => q.Aggregate("", (text, x) => x.K == 1 ? text + x.S : text, text => text + "."),
        (q, o, _) => q.SequenceEqual(o),
        q => q.GroupBy(x => x.N).ToList(),
    };
}
