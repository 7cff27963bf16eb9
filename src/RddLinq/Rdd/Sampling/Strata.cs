namespace RddLinq.Rdd.Sampling;

/// <summary>The keys that a stratified sample names, numbered, and their fractions. It is a copy, so later changes do not reach it.</summary>
internal sealed class Strata<TKey>
{
    private readonly Dictionary<ValueTuple<TKey>, int> numbers = [];

    public Strata(IReadOnlyDictionary<TKey, double> fractions, bool withReplacement)
    {
        Fractions = new double[fractions.Count];
        foreach (var (key, fraction) in fractions)
        {
            Fractions[numbers.Count] = Samples.CheckFraction(fraction, withReplacement, nameof(fractions));
            numbers.Add(new(key), numbers.Count);
        }
    }

    public double[] Fractions { get; }

    public int NumberOf(TKey key) => numbers.TryGetValue(new(key), out var number)
        ? number
        : throw new KeyNotFoundException($"The fractions have no entry for the key {(object?)key ?? "null"}. Give every key one; 0 leaves its rows out.");
}
