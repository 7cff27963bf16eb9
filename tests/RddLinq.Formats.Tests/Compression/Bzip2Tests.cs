using ICSharpCode.SharpZipLib.BZip2;
using RddLinq.Formats.Compression;

namespace RddLinq.Formats.Tests.Compression;

public sealed class Bzip2Tests
{
    [Fact]
    public void Rotations_are_sorted_as_by_comparing_them()
    {
        var random = new Random(1);
        for (var i = 0; i < 3000; i++)
        {
            var block = Repeated(random.GetItems("abc"u8[..random.Next(1, 4)], random.Next(1, 30)), random.Next(1, 60));
            var text = System.Text.Encoding.ASCII.GetString(block);
            var rotations = text.Select((_, start) => text[start..] + text[..start]).Order(StringComparer.Ordinal).ToList();
            Assert.Equal(text, rotations[BurrowsWheeler.Transform(block)]);
            Assert.Equal(rotations.Select(rotation => (byte)rotation[^1]), block);
        }
    }

    [Fact]
    public void Runs_of_every_length_read_back() =>
        AssertReadsBack([.. Enumerable.Range(1, 600).SelectMany(length => Enumerable.Repeat((byte)length, length))]);

    [Fact]
    public void Repeated_rows_read_back_across_blocks() => AssertReadsBack(Repeated("the same row, 10000\n"u8.ToArray(), 1_000_000));

    [Fact]
    public void Bytes_of_very_unequal_frequency_read_back()
    {
        var random = new Random(2);
        AssertReadsBack([.. Enumerable.Range(0, 300_000).Select(_ => (byte)long.TrailingZeroCount(random.NextInt64())), .. Enumerable.Range(0, 256).Select(value => (byte)value)]);
    }

    [Fact]
    public void Text_is_as_small_as_another_encoder_makes_it()
    {
        var random = new Random(3);
        var text = System.Text.Encoding.ASCII.GetBytes(string.Concat(Enumerable.Range(0, 5000).Select(i => $"{i},{(DayOfWeek)random.Next(7)},{random.Next(1000)}\n")));
        using var theirs = new MemoryStream();
        BZip2.Compress(new MemoryStream(text), theirs, isStreamOwner: false, level: 9);
        Assert.InRange(AssertReadsBack(text), 0, theirs.Length * 1.03);
    }

    private static byte[] Repeated(byte[] period, int length) => [.. Enumerable.Range(0, length).Select(i => period[i % period.Length])];

    /// <returns>The compressed length.</returns>
    private static double AssertReadsBack(byte[] bytes)
    {
        using var compressed = new MemoryStream();
        using (var encoder = Codecs.Compress(compressed, CompressionCodec.Bzip2))
        {
            Array.ForEach([.. bytes.Chunk(1000)], piece => encoder.Write(piece));
        }

        using var read = new MemoryStream();
        BZip2.Decompress(new MemoryStream(compressed.ToArray()), read, isStreamOwner: false);
        Assert.True(bytes.AsSpan().SequenceEqual(read.ToArray()));
        return compressed.Length;
    }
}
