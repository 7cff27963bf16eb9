namespace RddLinq.Logical;

/// <summary>CountBy and AggregateBy keep their keys in a dictionary under LINQ, so unlike GroupBy they refuse null.</summary>
internal static class DictionaryKeys
{
    public static T NotNull<T>(T key) => key is null ? throw new ArgumentNullException(nameof(key)) : key;
}
