using static RddLinq.Tests.Linq.Chains.UserCode;
using Table = RddLinq.Tests.Linq.Chains.Wordings<System.Linq.IQueryable<RddLinq.Tests.Linq.Chains.Row>>;

namespace RddLinq.Tests.Linq.Chains;

/// <summary>The steps that chains are made of, by family: <c>q</c> is the query so far, <c>o</c> another input and <c>n</c> from -1 to 6.</summary>
internal static partial class Steps
{
    public static readonly Table Narrow = new()
    {
        (q, n) => q.Where(x => x.K > n - 2),
        (q, n) => q.Where(x => x.K != n && x.S != null && x.S.Length > 0),
        (q, n) => q.Where(x => x.N == null || x.N.Value > n || x.D < 0),
        q => q.Where(x => !(x.D >= 0.5)),
        q => q.Where(x => x != null),
        q => q.Where(x => x.K != 0).Where(x => 60 / x.K > 11),
        q => q.Where(x => Mix(x.Id) > 0),
        (q, n) => q.Where(x => new[] { 1, 2, n }.Contains(x.K)),
        (q, n) => q.Select(x => new Row(x.Id + n, x.K % 3, x.S, x.D + 0.25, x.N)),
        q => q.Select(x => new Row(x.K, x.Id, x.S + "a", -x.D, x.N + 1)),
        q => q.Select(x => new Row(x.Id, Mix(x.K), x.S, x.D, x.N)),
        q => q.Select(x => x.K > 2 ? x : new Row(x.Id, x.N ?? 0, null, x.K, null)),
        (q, n) => from x in q let sum = x.Id + x.K let mixed = Mix(sum) where sum > n && mixed != 1 select new Row(sum, mixed, x.S, x.D, x.N),
        q => q.Select(x => ValueTuple.Create(x, x.K * 2)).Where(pair => pair.Item2 != 4).Select(pair => pair.Item1),
        q => q.SelectMany(x => new[] { x, x }),
        q => q.SelectMany(x => UpTo(x.Id), (x, i) => new Row(x.Id, x.K + i, x.S, x.D, i)),
        (q, n) => from x in q from c in x.S ?? "" where x.K > n && c != 'b' select new Row(x.Id, c % 5, x.S, x.D, x.N),
        q => q.Select(x => x.K == 1 ? "one" : (object)x).OfType<Row>(),
        q => q.Cast<object>().Cast<Row>(),
    };

    public static readonly Table Throwing = new()
    {
        q => q.Where(x => 60 / x.K > 11),
        q => q.Where(x => x.S!.Length > 0),
        (q, n) => q.Where(x => x.Id > n && x.N!.Value > 0),
        q => q.Where(x => Trap(x.Id) != 2),
        q => q.Select(x => new Row(60 / x.K, x.K, x.S, x.D, x.N)),
        q => q.Select(x => new Row(x.Id, x.K, x.S, x.D, Trap(x.Id))),
        q => from x in q let share = 60 / x.K where x.Id > 2 select new Row(x.Id, share % 7, x.S, x.D, x.N),
        q => q.SelectMany(x => x.S!.ToCharArray(), (x, c) => x),
        q => q.OrderBy(x => 60 / x.K),
        q => q.OrderBy(x => x.Id).ThenBy(x => 60 / x.K),
        q => q.TakeWhile(x => 60 / x.K > 11),
        q => q.SkipWhile(x => Trap(x.Id) < 3),
        q => q.DistinctBy(x => x.S!.Length),
        q => q.GroupBy(x => x.K).Select(g => new Row(g.Sum(x => 60 / x.Id), g.Key, null, 0, null)),
        q => q.GroupBy(x => x.K).Where(g => g.Key > 0).Select(g => new Row(g.Max(x => 60 / x.K), g.Key, null, 0, null)),
        q => q.GroupBy(x => x.S).Select(g => g.Any(x => x.K > 2) ? g.First(x => x.K > 2) : g.Last()),
        q => q.GroupBy(x => x.S).Select(g => g.First(x => 60 / x.K > 0)),
        q => q.GroupBy(x => x.S).Select(g => g.Last(x => 60 / x.K > 0)),
        q => q.GroupBy(x => x.S).Select(g => new Row(g.Select(x => 60 / x.K).First(), g.Select(x => 60 / x.Id).Last(), g.Key, 0, null)),
        q => q.GroupBy(x => x.S).Where(g => g.Select(x => 60 / x.K).Any() && g.Any(x => 60 / x.K > 11)).Select(g => g.First()),
        q => q.GroupBy(x => x.K).Select(g => new Row(g.Where(x => x.Id > 2).Min(x => x.Id), g.Key, null, 0, null)),
        (q, o, _) => from x in q join y in o on x.Id equals y.Id where 60 / y.K > 11 select Pair(x, y),
        (q, o, _) => from x in q join y in o on 60 / x.K equals 60 / y.K select y,
        (q, o, _) => from x in q from y in o where x.K > 0 && 6 / x.K == y.K select y,
        (q, o, _) => from x in q from y in o where x.S != null && y.S != null && x.S.Length == y.S.Length && x.Id == y.Id select y,
        (q, o, _) => q.Where(x => o.Any(y => y.K == x.K && 60 / y.Id > 9)),
        (q, o, _) => q.Where(x => x.K != 0 && o.Any(y => y.K == 6 / x.K)),
        (q, o, _) => q.Select(x => o.First(y => y.K == x.K)),
        (q, o, _) => q.Select(x => o.Where(y => 60 / y.K == x.Id).Select(y => y).FirstOrDefault() ?? x),
        (q, o, _) => q.Where(x => x.K > 2 || o.Any(y => y.Id > x.K && 60 / y.K == x.Id) || o.Count(y => 60 / y.K == x.Id) > 1),
        q => q.GroupBy(x => x.S).Select(g => g.OrderBy(x => x.Id).ThenBy(x => 60 / x.K).First()),
        (q, o, _) => q.Select(x => o.SingleOrDefault(y => y.Id == x.Id) ?? x),
        (q, o, _) => q.Where(x => x.Id < o.Where(y => y.K == x.K).Max(y => y.Id)),
    };

    public static readonly Table Positions = new()
    {
        (q, n) => q.Take(n),
        (q, n) => q.Take(n * 3),
        (q, n) => q.Skip(n),
        (q, n) => q.TakeLast(n),
        (q, n) => q.SkipLast(n),
        (q, n) => q.Take(new Range(new Index(n + 1, n % 2 == 0), new Index(7 - n, n % 3 == 0))),
        (q, n) => q.TakeWhile(x => x.K != n),
        (q, n) => q.SkipWhile(x => x.K != n),
        (q, n) => q.TakeWhile((x, i) => i < x.Id + n),
        (q, n) => q.SkipWhile((x, i) => i < x.K + n),
        q => q.Reverse(),
        q => q.Where((x, i) => (i + x.K) % 3 != 0),
        q => q.Select((x, i) => new Row(i, x.K, x.S, x.D, x.N)),
        q => q.SelectMany((x, i) => UpTo(i), (x, i) => x),
        q => q.Index().Where(pair => pair.Index != 1).Select(pair => pair.Item),
        (q, n) => q.Chunk(n + 2).Select(chunk => chunk[chunk.Length - 1]),
        (q, n) => q.Append(new Row(n, 1, "z", 1, n)),
        (q, n) => q.Prepend(new Row(n, 2, null, 2, null)),
        q => q.DefaultIfEmpty(new Row(1, 1, "none", 0, 0)),
        (q, o, _) => q.Concat(o),
        q => q.Concat(q),
        (q, o, _) => q.Zip(o, (x, y) => new Row(x.Id, y.K, y.S, x.D, y.N)),
        (q, o, _) => q.Zip(o, q.Skip(1)).Select(three => three.First.K > 1 ? three.Second : three.Third),
    };

    public static readonly Table Sorts = new()
    {
        q => q.OrderBy(x => x.K),
        q => q.OrderByDescending(x => x.D),
        q => q.OrderBy(x => x.S).ThenByDescending(x => x.N),
        q => q.OrderByDescending(x => x.S, StringComparer.Ordinal).ThenBy(x => x.D).ThenBy(x => -x.K),
        q => q.OrderBy(x => x.Id, ModuloThree.Instance).ThenBy(x => x.S, StringComparer.OrdinalIgnoreCase),
        q => q.OrderBy(x => Mix(x.Id)),
        q => q.OrderBy(x => ValueTuple.Create(x.N, x.D)),
        (q, n) => q.OrderByDescending(x => x.K).Take(n),
        (q, n) => q.OrderBy(x => x.N).Skip(n).Take(3),
        q => q.Select(x => x.D).Order().Select(d => new Row(1, 1, null, d, null)),
        q => q.Select(x => x.S).OrderDescending(StringComparer.OrdinalIgnoreCase).Select(s => new Row(1, 1, s, 0, null)),
    };

    public static readonly Table Sets = new()
    {
        q => q.Distinct(),
        q => q.DistinctBy(x => x.D),
        q => q.DistinctBy(x => new { x.K, x.N }),
        q => q.DistinctBy(x => x.S, StringComparer.OrdinalIgnoreCase),
        q => q.Select(x => x.K).Distinct().Select(k => new Row(k, k, null, 0, null)),
        q => q.Select(x => new { x.D, x.S }).Distinct().Select(x => new Row(0, 1, x.S, x.D, null)),
        (q, o, _) => q.Union(o),
        (q, o, _) => q.UnionBy(o, x => x.Id, ModuloThree.Instance),
        (q, o, _) => q.Intersect(o),
        (q, o, _) => q.Except(o),
        new Table.OnQuery((q, o, _) => q.IntersectBy(o.Select(y => y.N), x => x.N)),
        new Table.OnQuery((q, o, _) => q.ExceptBy(o.Select(y => y.S), x => x.S, StringComparer.OrdinalIgnoreCase)),
        (q, n) => q.Except(q.Take(n)),
    };

    public static Row Pair(Row x, Row y) => new(x.Id, y.K, y.S, x.D, y.Id);
}
