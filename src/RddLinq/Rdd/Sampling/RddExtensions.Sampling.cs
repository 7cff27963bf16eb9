using RddLinq.Queries;
using RddLinq.Rdd.Sampling;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>A random part of the rows, in their order and partitions. Its size is right only on average.</summary>
    /// <param name="withReplacement">Whether a row may be taken more than once.</param>
    /// <param name="fraction">How often each row is expected to appear.</param>
    /// <param name="seed">The same seed, rows and partitions give the same sample. If omitted, it is drawn now.</param>
    public static IQueryable<T> Sample<T>(this IQueryable<T> source, bool withReplacement, double fraction, long? seed = null)
    {
        Samples.CheckFraction(fraction, withReplacement, nameof(fraction));
        return Drawn<T>(source, nameof(Sample), SeededRandom.SeedOr(seed), (_, random) => random.Copies(withReplacement, fraction));
    }

    /// <summary>Divides the rows at random into queries that share no row and lose none.</summary>
    /// <param name="weights">The expected sizes, in any unit.</param>
    /// <param name="seed">The same seed, rows and partitions give the same split. If omitted, it is drawn now.</param>
    public static IQueryable<T>[] RandomSplit<T>(this IQueryable<T> source, double[] weights, long? seed = null)
    {
        Check(source, weights);
        var (total, drawn) = (weights.Sum(), SeededRandom.SeedOr(seed));
        if (!(total > 0 && double.IsFinite(total)) || Array.Exists(weights, weight => weight < 0))
        {
            throw new ArgumentException("The weights must be finite and not negative, and at least one must be above 0, as in [0.8, 0.2].", nameof(weights));
        }

        var pieces = new IQueryable<T>[weights.Length];
        var passed = 0.0;
        for (var i = 0; i < pieces.Length; i++)
        {
            var (from, to) = (passed / total, (passed += weights[i]) / total);
            pieces[i] = Drawn<T>(source, nameof(RandomSplit), drawn, (_, random) => random.NextDouble() is var draw && draw >= from && draw < to ? 1 : 0);
        }

        return pieces;
    }

    /// <summary>Samples each key's pairs at its own rate, in one pass.</summary>
    /// <param name="fractions">Must name every key.</param>
    /// <inheritdoc cref="Sample"/>
    public static IQueryable<(TKey Key, TValue Value)> SampleByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, bool withReplacement, IReadOnlyDictionary<TKey, double> fractions, long? seed = null)
    {
        Check(source, fractions);
        var strata = new Strata<TKey>(fractions, withReplacement);
        return Drawn(source, nameof(SampleByKey), SeededRandom.SeedOr(seed), (pair, random) =>
            random.Copies(withReplacement, strata.Fractions[strata.NumberOf(pair.Key)]));
    }

    /// <summary>Takes exactly each key's count times its fraction, rounded up. It stores the pairs to count them.</summary>
    /// <inheritdoc cref="SampleByKey"/>
    public static IQueryable<(TKey Key, TValue Value)> SampleByKeyExact<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, bool withReplacement, IReadOnlyDictionary<TKey, double> fractions, long? seed = null)
    {
        Check(source, fractions);
        var strata = new Strata<TKey>(fractions, withReplacement);
        long Size(int stratum, long rows) => Math.Min(checked((long)Math.Ceiling(rows * strata.Fractions[stratum])), withReplacement ? long.MaxValue : rows);
        return ExactSample.Of(
            source, nameof(SampleByKeyExact), strata.Fractions.Length, pair => strata.NumberOf(pair.Key), Size, withReplacement, SeededRandom.SeedOr(seed));
    }

    /// <summary>Exactly this many random rows, in random order; without replacement, at most all of them.</summary>
    /// <inheritdoc cref="Sample"/>
    public static T[] TakeSample<T>(this IQueryable<T> source, bool withReplacement, int count, long? seed = null)
    {
        RddProvider.ContextOf(source);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        var drawn = SeededRandom.SeedOr(seed);
        long Size(int stratum, long rows) => withReplacement ? count : Math.Min(count, rows);
        var sample = count == 0 ? [] : ExactSample.Of(source, nameof(TakeSample), strata: 1, static _ => 0, Size, withReplacement, drawn).Collect();
        var random = new SeededRandom(drawn, stream: -2);
        for (var last = sample.Length - 1; last > 0; last--)
        {
            var other = random.Below(last + 1);
            (sample[last], sample[other]) = (sample[other], sample[last]);
        }

        return sample;
    }

    private static IQueryable<T> Drawn<T>(IQueryable<T> source, string operation, long seed, Func<T, SeededRandom, long> copies) => source.PerPartition<T, T>(
        operation,
        (rows, index, _) =>
        {
            var random = new SeededRandom(seed, index);
            return Samples.Repeat(rows, row => copies(row, random));
        },
        keepsPlacement: true);
}
