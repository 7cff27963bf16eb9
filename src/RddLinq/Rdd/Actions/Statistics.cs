using System.Globalization;

namespace RddLinq;

/// <summary>What <c>Stats</c> finds in one pass. One NaN among the numbers makes everything but the count NaN.</summary>
public sealed class Statistics
{
    private double squaredDeviations;

    internal Statistics()
    {
    }

    /// <summary>How many numbers there are.</summary>
    public long Count { get; private set; }

    /// <summary>Their average; 0 if there are none.</summary>
    public double Mean { get; private set; }

    /// <summary>The count times the mean.</summary>
    public double Sum => Count * Mean;

    /// <summary>The lowest; positive infinity if there are none.</summary>
    public double Min { get; private set; } = double.PositiveInfinity;

    /// <summary>The highest; negative infinity if there are none.</summary>
    public double Max { get; private set; } = double.NegativeInfinity;

    /// <summary>The population variance; NaN if there are no numbers.</summary>
    public double Variance => Count == 0 ? double.NaN : squaredDeviations / Count;

    /// <summary>The variance that divides by one less than the count; NaN with fewer than two numbers.</summary>
    public double SampleVariance => Count < 2 ? double.NaN : squaredDeviations / (Count - 1);

    /// <summary>The square root of <see cref="Variance"/>.</summary>
    public double Stdev => Math.Sqrt(Variance);

    /// <summary>The square root of <see cref="SampleVariance"/>.</summary>
    public double SampleStdev => Math.Sqrt(SampleVariance);

    /// <inheritdoc/>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"(count: {Count}, mean: {Mean}, stdev: {Stdev}, max: {Max}, min: {Min})");

    /// <summary>Welford's update, which stays accurate when the numbers are large and close together.</summary>
    internal Statistics Add(double value)
    {
        var deviation = value - Mean;
        Mean += deviation / ++Count;
        squaredDeviations += deviation * (value - Mean);
        (Min, Max) = (Math.Min(Min, value), Math.Max(Max, value));
        return this;
    }

    internal Statistics Merge(Statistics other)
    {
        if (Count == 0 || other.Count == 0)
        {
            return Count == 0 ? other : this;
        }

        var (gap, share) = (other.Mean - Mean, (double)other.Count / (Count + other.Count));
        squaredDeviations += other.squaredDeviations + (gap * gap * Count * share);
        (Count, Mean, Min, Max) = (Count + other.Count, Mean + (gap * share), Math.Min(Min, other.Min), Math.Max(Max, other.Max));
        return this;
    }
}
