namespace RddLinq;

/// <summary>How object files are read.</summary>
public sealed record ObjectFileOptions
{
    /// <summary>
    /// Types that the rows may hold as <see cref="object"/> or as an interface of the framework, when they come from another
    /// assembly than the row type and its members do. Listing a type allows its whole assembly.
    /// </summary>
    public IReadOnlyList<Type> KnownTypes { get; init; } = [];

    /// <summary>
    /// The most bytes that a block may have, which bounds what a file can make the reader allocate.
    /// Only a huge row comes near the default of 256 MB.
    /// </summary>
    public int MaxBlockBytes
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value);
            field = value;
        }
    } = 256 << 20;
}
