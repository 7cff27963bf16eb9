using RddLinq.Execution.Tasks;

namespace RddLinq.Rdd.Sampling;

internal static class Samples
{
    /// <summary>Spark allows this much above 1, for fractions that were computed.</summary>
    private const double Slack = 1e-6;

    /// <summary>Each row as many times as it draws.</summary>
    public static IEnumerable<Batch<T>> Repeat<T>(IEnumerable<Batch<T>> batches, Func<T, long> draw)
    {
        return Rows().InBatches();

        IEnumerable<T> Rows()
        {
            foreach (var row in batches.Rows())
            {
                for (var copies = draw(row); copies > 0; copies--)
                {
                    yield return row;
                }
            }
        }
    }

    public static double CheckFraction(double fraction, bool withReplacement, string parameter)
    {
        if (!(fraction >= 0 && double.IsFinite(fraction)))
        {
            throw new ArgumentOutOfRangeException(
                parameter, fraction, "A fraction must be a finite number that is not negative, such as 0.1 for a tenth of the rows.");
        }

        return withReplacement || fraction <= 1 + Slack ? fraction : throw new ArgumentOutOfRangeException(
            parameter, fraction, "Without replacement a fraction is at most 1. For more rows than there are, pass withReplacement: true.");
    }
}
