namespace RddLinq.Rdd.Steps;

internal static class Pair
{
    /// <summary>The optimizer would take a tuple's constructor apart and skip a delegate whose result nothing reads. Spark calls it.</summary>
    public static (TKey, TValue) Of<TKey, TValue>(TKey key, TValue value) => (key, value);
}
