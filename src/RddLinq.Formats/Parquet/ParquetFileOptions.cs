namespace RddLinq;

/// <summary>How Parquet files are read.</summary>
public sealed record ParquetFileOptions
{
    /// <summary>The largest page that is accepted, stored or decompressed. The default is 256 MiB.</summary>
    public int MaxPageBytes { get; init; } = 256 << 20;
}
