namespace RddLinq.Formats.Compression;

/// <summary>Compresses the blocks of a file in memory, each as a whole stream.</summary>
internal sealed class BlockCompressor(CancellationToken cancellation) : IDisposable
{
    private readonly MemoryStream compressed = new();

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> block, CompressionCodec codec)
    {
        if (codec == CompressionCodec.None)
        {
            return block;
        }

        compressed.SetLength(0);
        Codecs.Compress(block, compressed, codec, cancellation);
        return compressed.GetBuffer().AsSpan(0, (int)compressed.Length);
    }

    public void Dispose() => compressed.Dispose();
}
