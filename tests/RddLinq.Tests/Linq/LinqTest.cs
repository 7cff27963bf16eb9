using RddLinq.Tests.Linq.Chains;

namespace RddLinq.Tests.Linq;

/// <summary>Makes queries of collections, so that a test can write a query once for LINQ to Objects and for RddLinq.</summary>
/// <param name="context">Null for LINQ to Objects.</param>
public sealed class Opener(RddContext context, int partitions = 2)
{
    public IQueryable<T> Rows<T>(params IEnumerable<T> rows) => context?.Parallelize(rows, partitions) ?? rows.AsQueryable();
}

/// <summary>Contexts with and without the optimizer that last as long as one test, and LINQ to Objects as their oracle.</summary>
public abstract class LinqTest : IDisposable
{
    protected static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    protected RddContext Rdd { get; } = new(new RddOptions { Parallelism = 4 });

    protected RddContext Unoptimized { get; } = new(new RddOptions { Parallelism = 4, Optimize = false });

    public void Dispose()
    {
        Rdd.Dispose();
        Unoptimized.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>The rows as a sequence that has no count and no index.</summary>
    protected static IEnumerable<T> Lazily<T>(params IEnumerable<T> rows)
    {
        foreach (var row in rows)
        {
            yield return row;
        }
    }

    /// <summary>LINQ to Objects gives an answer, and RddLinq gives the same.</summary>
    protected void Agrees(Func<Opener, object> query) => Assert.Null(Compare(query).Error);

    /// <summary>LINQ to Objects throws this, and so does RddLinq.</summary>
    protected void BothThrow<TException>(Func<Opener, object> query) => Assert.IsType<TException>(Compare(query).Error);

    private Outcome Compare(Func<Opener, object> query)
    {
        var expected = Outcome.Of(() => query(new Opener(null)));
        foreach (var opener in new Opener[] { new(Rdd, 1), new(Rdd, 3), new(Unoptimized, 2) })
        {
            var actual = Outcome.Of(() => query(opener));
            Assert.True(expected.IsSameAs(actual), $"LINQ:    {expected}\nRddLinq: {actual}\n{actual.Error}");
        }

        return expected;
    }
}
