namespace RddLinq;

/// <summary>A way to compress files.</summary>
public enum CompressionCodec
{
    /// <summary>No compression.</summary>
    None,

    /// <summary>gzip (.gz).</summary>
    Gzip,

    /// <summary>zlib (.deflate), which is Hadoop's DefaultCodec.</summary>
    Zlib,

    /// <summary>bzip2 (.bz2).</summary>
    Bzip2,

    /// <summary>Zstandard (.zst).</summary>
    Zstd,

    /// <summary>Snappy (.snappy), written in Hadoop's block format.</summary>
    Snappy,

    /// <summary>LZ4 (.lz4), written in Hadoop's block format.</summary>
    Lz4,
}
