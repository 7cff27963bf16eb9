using RddLinq.Execution.Keys;

namespace RddLinq.Rdd.Sampling;

/// <summary>Random draws that depend only on a 64-bit seed and a stream number, in every process and runtime version.</summary>
/// <param name="stream">Usually a partition's index.</param>
internal sealed class SeededRandom(long seed, int stream)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    /// <summary>Larger means are drawn in parts, so that the product of the draws cannot underflow.</summary>
    private const double MaxMean = 256;

    private ulong state = Hashes.Mix(Hashes.Mix(Hashes.Seed, (ulong)seed), (ulong)stream);

    /// <summary>An omitted seed is drawn once, when the query is defined.</summary>
    public static long SeedOr(long? seed) => seed ?? Random.Shared.NextInt64();

    /// <summary>From 0 up to but excluding 1.</summary>
    public double NextDouble() => (Next() >> 11) * (1.0 / (1L << 53));

    public long Below(long bound) => (long)Math.BigMul(Next(), (ulong)bound, out _);

    /// <summary>How often a row appears in a sample of this fraction: a Poisson draw with replacement, otherwise 0 or 1.</summary>
    public long Copies(bool withReplacement, double fraction)
    {
        if (!withReplacement)
        {
            return NextDouble() < fraction ? 1 : 0;
        }

        long copies = 0;
        for (var mean = fraction; mean > 0; mean -= MaxMean)
        {
            var floor = Math.Exp(-Math.Min(mean, MaxMean));
            for (var product = NextDouble(); product > floor; product *= NextDouble())
            {
                copies++;
            }
        }

        return copies;
    }

    /// <summary>How many of the picks that are still to be made fall on the next of the rows that remain.</summary>
    public long Picks(bool withReplacement, long wanted, long remaining)
    {
        if (wanted == 0 || remaining == 1)
        {
            return wanted;
        }

        if (!withReplacement)
        {
            return Below(remaining) < wanted ? 1 : 0;
        }

        // A binomial draw, by skipping from one hit to the next.
        var (hits, logMiss) = (0L, Math.Log(1 - (1.0 / remaining)));
        for (double tried = 0; (tried += Math.Floor(Math.Log(1 - NextDouble()) / logMiss) + 1) <= wanted;)
        {
            hits++;
        }

        return hits;
    }

    /// <summary>SplitMix64.</summary>
    private ulong Next()
    {
        var bits = state += Increment;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
