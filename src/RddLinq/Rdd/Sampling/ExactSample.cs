using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq.Rdd.Sampling;

/// <summary>
/// Picks an exact number of rows from each stratum, every choice being equally likely. It stores and counts the rows, shares
/// the picks out among the partitions, and lets each partition place its own.
/// </summary>
internal static class ExactSample
{
    /// <param name="stratumOf">A row's stratum, from 0.</param>
    /// <param name="sizeOf">How many rows to pick from a stratum that has so many.</param>
    public static IQueryable<T> Of<T>(
        IQueryable<T> source, string operation, int strata, Func<T, int> stratumOf, Func<int, long, long> sizeOf, bool withReplacement, long seed)
    {
        var rows = source.Aligned(operation);
        return QueryLayout.Of(rows).Describe(rows.Apply(new Step<T>(
            operation,
            (inputs, scope) =>
            {
                var parts = inputs.Store<T>(scope).ByTask<T>();
                long[][] counts = [.. Scheduler.Drain(scope, inputs.Stages[0], _ => parts.Transform(Counting(strata, stratumOf))).Rows()];
                var quotas = ShareOut(counts, strata, sizeOf, withReplacement, new SeededRandom(seed, stream: -1), scope.Cancellation);
                return parts.Map(
                    (part, index) => new TransformedPartition<T, T>(part, index, Picking(stratumOf, counts[index], quotas[index], withReplacement, seed)));
            },
            StepTraits.Shuffles)));
    }

    private static Transform<T, long[]> Counting<T>(int strata, Func<T, int> stratumOf) => (rows, _, _) =>
    {
        var counts = new long[strata];
        foreach (var row in rows.Rows())
        {
            counts[stratumOf(row)]++;
        }

        return [new([counts])];
    };

    private static long[][] ShareOut(
        long[][] counts, int strata, Func<int, long, long> sizeOf, bool withReplacement, SeededRandom random, CancellationToken cancellation)
    {
        var quotas = Array.ConvertAll(counts, _ => new long[strata]);
        for (var stratum = 0; stratum < strata; stratum++)
        {
            var remaining = counts.Sum(partition => partition[stratum]);
            var wanted = sizeOf(stratum, remaining);
            for (var partition = 0; partition < counts.Length; partition++)
            {
                for (long row = 0; row < counts[partition][stratum] && wanted > 0; row++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    var picks = random.Picks(withReplacement, wanted, remaining--);
                    quotas[partition][stratum] += picks;
                    wanted -= picks;
                }
            }
        }

        return quotas;
    }

    private static Transform<T, T> Picking<T>(Func<T, int> stratumOf, long[] counts, long[] quotas, bool withReplacement, long seed) => (rows, index, _) =>
    {
        var (remaining, wanted, random) = (counts.ToArray(), quotas.ToArray(), new SeededRandom(seed, index));
        return Samples.Repeat(rows, row =>
        {
            var stratum = stratumOf(row);
            var picks = random.Picks(withReplacement, wanted[stratum], remaining[stratum]--);
            wanted[stratum] -= picks;
            return picks;
        });
    };
}
