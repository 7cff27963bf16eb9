using System.Collections.Immutable;
using CsCheck;

namespace RddLinq.Tests.Linq.Chains;

internal enum Holder
{
    Array,
    List,
    Sequence,
}

/// <summary>Rows, and how they are offered to a query.</summary>
internal sealed record Input(ImmutableArray<Row> Rows, Holder Holder, int Partitions)
{
    public IEnumerable<Row> Open() => Holder switch
    {
        Holder.Array => Rows.ToArray(),
        Holder.List => Rows.ToList(),
        _ => Lazily(Rows),
    };

    public override string ToString() =>
        $"{Holder} in {Partitions}: {(Rows.Length > 40 ? $"{Rows.Length} rows" : string.Join(" ", Rows.Select(row => row?.ToString() ?? "null")))}";

    private static IEnumerable<Row> Lazily(ImmutableArray<Row> rows)
    {
        foreach (var row in rows)
        {
            yield return row;
        }
    }
}

/// <summary>A wording with its arguments.</summary>
/// <param name="OtherSteps">What is applied to the second input first; null to pass the plain collection.</param>
internal sealed record Link<T>(Wording<T> Wording, int Number, ImmutableArray<Link<IQueryable<Row>>>? OtherSteps)
{
    public T Apply(IQueryable<Row> query, IEnumerable<Row> plain, IQueryable<Row> other) => Wording.Apply(
        query,
        OtherSteps is { } steps ? steps.Aggregate(other, (rows, step) => step.Apply(rows, plain, other)) : Wording.NeedsQuery ? other : plain,
        Number);

    public override string ToString() =>
        $"{Wording.Text}   n = {Number}"
        + (!Wording.UsesOther ? "" : OtherSteps is { } steps ? $", o = query{string.Concat(steps.Select(step => $"\n        {step}"))}" : ", o = plain");
}

/// <summary>A random query, with its data and the settings to run it under.</summary>
/// <param name="Terminal">Null if the rows are the answer.</param>
/// <param name="Collects">Rows are fetched with Collect, not with ToList.</param>
internal sealed record Chain(Input First, Input Second, ImmutableArray<Link<IQueryable<Row>>> Links, Link<object?>? Terminal, bool Collects, RddOptions Options)
{
    private static readonly Gen<Wording<IQueryable<Row>>> AnyStep = Gen.Frequency(
        (4, From(Steps.Narrow)), (3, From(Steps.Throwing)), (4, From(Steps.Positions)), (2, From(Steps.Sorts)),
        (2, From(Steps.Sets)), (3, From(Steps.Groups)), (4, From(Steps.Joins)), (3, From(Steps.Subqueries)));

    /// <summary>LINQ has many shortcuts past rows, so a good share of chains put one right after a lambda that throws.</summary>
    private static readonly Gen<Link<IQueryable<Row>>[]> AnyLinks = Gen.Frequency(
        (3, LinkOf(AnyStep, nests: true).Array[1, 5]),
        (1, Gen.Select(LinkOf(From(Steps.Throwing), nests: false), LinkOf(From(Steps.Positions), nests: false).Array[0, 2], (first, rest) => rest.Prepend(first).ToArray())));

    private static readonly Gen<RddOptions> AnyOptions = Gen.Select(
        Gen.Int[0, 4], Gen.Int[0, 5], Pick(1, 2, 4),
        (optimize, collide, parallelism) => new RddOptions { Optimize = optimize > 0, CollideHashes = collide == 0, Parallelism = parallelism });

    /// <summary>Some inputs are large enough for joins to be reordered. Most hold nothing that makes a lambda throw.</summary>
    private static readonly Gen<(Input First, Input Second)> AnyInputs =
        from size in Gen.Frequency((7, Gen.Int[3, 14]), (2, Gen.Int[15, 50]), (2, Gen.Int[300, 700]))
        from holdsNullRows in Gen.Int[0, 11].Select(die => die == 0)
        let inputs = InputOf(size, holdsNullRows)
        from pair in Gen.Select(inputs, inputs)
        select pair;

    public static Gen<Chain> Any { get; } = Gen.Select(
        AnyInputs, AnyLinks, Gen.Bool, LinkOf(From(Steps.Terminals), nests: true), Gen.Bool, AnyOptions,
        (inputs, links, endsInValue, terminal, collects, options) => new Chain(inputs.First, inputs.Second, [.. links], endsInValue ? terminal : null, collects, options));

    /// <summary>The same chain over other rows, which mostly finds its plan in the cache.</summary>
    public Gen<Chain> OnOtherRows => AnyInputs.Select(inputs => this with { First = inputs.First, Second = inputs.Second });

    /// <summary>The queries that its links take as their second input, each as a chain of its own.</summary>
    public IEnumerable<Chain> SecondInputs() =>
        from steps in Links.Select(link => link.OtherSteps).Append(Terminal?.OtherSteps)
        where steps is [_, ..]
        select this with { First = Second, Links = steps.Value, Terminal = null };

    /// <summary>Simpler chains, for narrowing a failure down.</summary>
    public IEnumerable<Chain> Simpler()
    {
        static IEnumerable<Input> Smaller(Input input) =>
            from parts in new[] { 2, 4, 16 }
            from part in input.Rows.Index().Chunk(Math.Max(1, input.Rows.Length / parts))
            select input with { Rows = input.Rows.RemoveRange(part[0].Index, part.Length) };

        return Links.Select((_, i) => this with { Links = Links.RemoveAt(i) })
            .Concat(Terminal is null ? [] : [this with { Terminal = null }])
            .Concat(Links.Index().Where(link => link.Item.OtherSteps is [_, ..])
                .Select(link => this with { Links = Links.SetItem(link.Index, link.Item with { OtherSteps = [] }) }))
            .Concat(Smaller(First).Select(first => this with { First = first }))
            .Concat(Smaller(Second).Select(second => this with { Second = second }));
    }

    /// <param name="open">Makes a query of a collection and a partition count.</param>
    /// <param name="fetch">Reads a query's rows.</param>
    public object? Run(Func<IEnumerable<Row>, int, IQueryable<Row>> open, Func<IQueryable<Row>, IEnumerable<Row>> fetch)
    {
        var plain = Second.Open();
        var other = open(plain, Second.Partitions);
        var query = Links.Aggregate(open(First.Open(), First.Partitions), (rows, link) => link.Apply(rows, plain, other));
        return Terminal is null ? fetch(query) : Terminal.Apply(query, plain, other);
    }

    public override string ToString() =>
        $"  first: {First}\n  second: {Second}\n{string.Concat(Links.Select(link => $"    {link}\n"))}    {Terminal?.ToString() ?? (Collects ? "Collect" : "ToList")}\n"
        + $"  Optimize = {Options.Optimize}, CollideHashes = {Options.CollideHashes}, Parallelism = {Options.Parallelism}";

    public static Gen<T> Pick<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    private static Gen<Wording<T>> From<T>(Wordings<T> wordings) => Pick([.. wordings]);

    private static Gen<Link<T>> LinkOf<T>(Gen<Wording<T>> wordings, bool nests) => Gen.Select(
        wordings, Gen.Int[-1, 6], Gen.Int[0, 4], nests ? LinkOf(AnyStep, nests: false).Array[1, 2] : Gen.Const(Array.Empty<Link<IQueryable<Row>>>()),
        (wording, number, kind, steps) => new Link<T>(wording, number, kind < 2 ? null : kind < 4 ? [] : [.. steps]));

    private static Gen<Input> InputOf(int size, bool holdsNullRows) =>
        from count in Gen.Frequency((1, Gen.Int[0, 1]), (1, Gen.Int[0, size]), (6, Gen.Int[size / 2, size]))
        from least in Pick(0, 1)
        let rows = Gen.Select(
            Gen.Int[least, Math.Max(4, size)],
            Gen.Int[least, Math.Max(4, size / 6)],
            Pick("a", "A", "b", "ab", "B", "é", "", least == 0 ? null : "c"),
            Pick(0.0, -0.0, 0.25, 1, -1.5, 2, 2, double.NaN),
            Gen.Int[least, Math.Max(4, size / 4)],
            (id, key, text, real, optional) => new Row(id, key, text, real, optional == 0 ? null : optional))
        from all in (holdsNullRows ? Gen.Frequency((1, Gen.Const((Row)null!)), (5, rows)) : rows).Array[count]
        from holder in Pick(Holder.Array, Holder.Array, Holder.List, Holder.Sequence)
        from partitions in Pick(1, 2, 3, 5, 17)
        select new Input([.. all], holder, partitions);
}
