namespace RddLinq;

/// <summary>How SequenceFiles are read.</summary>
public sealed record SequenceFileOptions
{
    /// <summary>The largest record, or section of a block, that is accepted, stored or decompressed. The default is 128 MiB.</summary>
    public int MaxRecordBytes { get; init; } = 128 << 20;

    /// <summary>Whether a custom Writable class may be read as <c>byte[]</c>, which gives the bytes that its Java code wrote.</summary>
    public bool CustomWritablesAsBytes { get; init; }
}
