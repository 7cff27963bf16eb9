namespace RddLinq;

/// <summary>How Parquet files are written. Pages are compressed with Snappy unless None, Gzip, Zstd or Lz4 is asked for.</summary>
public sealed record ParquetSaveOptions : SaveOptions
{
    /// <summary>The most rows in a row group, which is the unit that readers skip and share among cores. A group also ends at 32 MiB.</summary>
    public int RowGroupRows { get; init; } = 128 * 1024;

    /// <summary>The digits of every decimal column, from 1 to 38, which is the default. Up to 18 digits are smaller and faster.</summary>
    public int DecimalPrecision { get; init; } = 38;

    /// <summary>How many of those digits follow the point; 18 by default. A value that does not fit exactly fails the write.</summary>
    public int DecimalScale { get; init; } = 18;

    /// <summary>
    /// Whether times are stored as nanoseconds, which keeps every tick but reaches only from 1677 to 2262.
    /// By default they are cut to microseconds, which more programs read.
    /// </summary>
    public bool Nanoseconds { get; init; }
}
