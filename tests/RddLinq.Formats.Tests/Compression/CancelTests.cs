using RddLinq.Execution.Tasks;
using RddLinq.Formats.Compression;
using RddLinq.Formats.ObjectFiles;
using RddLinq.Formats.Output;
using RddLinq.Formats.Parquet;
using RddLinq.Formats.SequenceFiles;
using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Tests.Compression;

/// <summary>One huge value can keep a codec busy for far longer than a cancel may wait.</summary>
public sealed class CancelTests
{
    private const CompressionCodec Gzip = CompressionCodec.Gzip;

    [Theory]
    [InlineData("blocks")]
    [InlineData("records")]
    [InlineData("objects")]
    [InlineData("parquet")]
    public void Formats_that_compress_themselves_heed_a_cancel(string kind)
    {
        OutputFormat<(int, string)> format = kind switch
        {
            "objects" => new ObjectFileOutput<(int, string)>(Gzip),
            "parquet" => new ParquetOutput<(int, string)>(new() { Compression = Gzip }),
            _ => new SequenceFileOutput<int, string>(new() { Compression = Gzip, CompressEachRecord = kind == "records" }),
        };
        var task = TaskContext.Detached(new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(() => format.Write(Stream.Null, [new([(1, "value")])], task));
    }

    [Fact]
    public void A_cancel_stops_a_block_midway()
    {
        var block = new byte[4 << 20];
        new Random(1).NextBytes(block);
        using var stop = new CancellationTokenSource();
        using var output = new CancellingStream(stop);
        Assert.Throws<OperationCanceledException>(() => Codecs.Compress(block, output, Gzip, stop.Token));
        Assert.InRange(output.Written, 1, block.Length / 8);
    }

    [Fact]
    public void Decompressing_a_block_heeds_a_cancel()
    {
        using var compressor = new BlockCompressor(CancellationToken.None);
        var compressed = compressor.Compress([1, 2, 3], Gzip).ToArray();
        var decompressor = new BlockDecompressor(new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(() => decompressor.TryDecompress(compressed, Gzip, 3, out _));
    }

    private sealed class CancellingStream(CancellationTokenSource stop) : WritingStream
    {
        public int Written { get; private set; }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            Written += buffer.Length;
            stop.Cancel();
        }
    }
}
