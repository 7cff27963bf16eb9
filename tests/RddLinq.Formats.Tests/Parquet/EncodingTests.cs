using System.Buffers;
using CsCheck;
using RddLinq.Formats.Parquet.Encodings;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Tests.Parquet;

public sealed class EncodingTests
{
    [Fact]
    public void Bits_are_packed_lowest_first()
    {
        var packed = new ArrayBufferWriter<byte>();

        BitPacking.Pack([0, 1, 2, 3, 4, 5, 6, 7], width: 3, packed);

        Assert.Equal([0x88, 0xC6, 0xFA], packed.WrittenSpan.ToArray());
    }

    [Fact]
    public void Runs_decode_at_every_width_and_in_pieces_of_any_size() =>
        Gen.Select(Gen.Select(Gen.UInt, Gen.OneOf(1, 1, 1, 1, 1, 1, 1, 50)).List[1, 200], Gen.Int[1, 300]).SampleSeeded(20, test =>
        {
            var (runs, piece) = test;
            for (var width = 0; width <= 32; width++)
            {
                int[] values = [.. runs.SelectMany(run => Enumerable.Repeat((int)((ulong)run.Item1 * 0x9E3779B1 % (1UL << width)), run.Item2))];
                var (encoded, decoder, decoded) = (new ArrayBufferWriter<byte>(), new HybridDecoder(), new int[values.Length]);
                HybridEncoder.Write(values, width, encoded);
                decoder.Start(encoded.WrittenSpan.ToArray(), width);
                for (var at = 0; at < values.Length; at += piece)
                {
                    decoder.Read(decoded.AsSpan(at, Math.Min(piece, values.Length - at)));
                }

                Assert.True(values.SequenceEqual(decoded), $"width {width}");
            }
        });

    [Theory]
    [InlineData("0000000300000004" + "30616263")]
    [InlineData("30616263")]
    public void The_old_lz4_codec_reads_with_and_without_Hadoop_framing(string hex)
    {
        using var compression = new PageCompression();
        var page = new byte[3];

        compression.Decompress(PageCodec.Lz4, Convert.FromHexString(hex), page);

        Assert.Equal("abc"u8.ToArray(), page);
    }
}
