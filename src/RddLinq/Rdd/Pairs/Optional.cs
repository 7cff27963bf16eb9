namespace RddLinq;

/// <summary>One side of an outer join: a value, which may itself be null, or nothing. <c>default</c> is nothing.</summary>
/// <typeparam name="T">The type of the value.</typeparam>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1716", Justification = "It is Spark's name for the same thing.")]
public readonly record struct Optional<T>
{
    private readonly T value;

    /// <summary>Creates one that has this value.</summary>
    public Optional(T value) => (this.value, HasValue) = (value, true);

    /// <summary>Whether there is a value.</summary>
    public bool HasValue { get; }

    /// <summary>The value.</summary>
    /// <exception cref="InvalidOperationException">There is none.</exception>
    public T Value =>
        HasValue ? value : throw new InvalidOperationException("This side of the join had no match. Check HasValue first, or use GetValueOrDefault.");

    /// <summary>The value, or the type's default if there is none.</summary>
    public T? GetValueOrDefault() => value;

    /// <summary>The value, or <paramref name="fallback"/> if there is none.</summary>
    public T GetValueOrDefault(T fallback) => HasValue ? value : fallback;

    /// <summary><c>Some(value)</c> or <c>None</c>.</summary>
    public override string ToString() => HasValue ? $"Some({value})" : "None";
}
