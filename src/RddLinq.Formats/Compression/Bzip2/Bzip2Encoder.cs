using System.Runtime.InteropServices;
using ICSharpCode.SharpZipLib.Checksum;
using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Compression;

/// <summary>Writes bzip2 in a time that is linear in the data. SharpZipLib's encoder stalls on a block of repeated rows, and cannot be stopped.</summary>
internal sealed class Bzip2Encoder : WritingStream
{
    /// <summary>The format's 900,000 bytes, less room for one more run.</summary>
    private const int FullBlock = 899_975;

    /// <summary>This many equal bytes are followed by a count of how many more there are.</summary>
    private const int CountedRun = 4;

    private const int LongestRun = 255;

    private readonly BitWriter bits;
    private readonly List<byte> block = [];
    private readonly BZip2Crc blockChecksum = new();
    private uint streamChecksum;
    private int repeated = -1;
    private int run;
    private bool isComplete;

    public Bzip2Encoder(Stream output)
    {
        bits = new BitWriter(output);
        bits.Write("BZh9"u8);
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        foreach (var value in buffer)
        {
            if (value != repeated || run == LongestRun)
            {
                if (block.Count >= FullBlock)
                {
                    WriteBlock();
                }

                (repeated, run) = (value, 0);
            }

            blockChecksum.Update(value);
            if (++run > CountedRun)
            {
                block[^1]++;
                continue;
            }

            block.Add(value);
            if (run == CountedRun)
            {
                block.Add(0);
            }
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !isComplete)
        {
            isComplete = true;
            if (block.Count > 0)
            {
                WriteBlock();
            }

            bits.Write(Bzip2Decoder.EndMark);
            bits.Write(streamChecksum, 32);
            bits.Complete();
        }

        base.Dispose(disposing);
    }

    private void WriteBlock()
    {
        var bytes = CollectionsMarshal.AsSpan(block);
        var origin = BurrowsWheeler.Transform(bytes);
        var checksum = (uint)blockChecksum.Value;
        bits.Write(Bzip2Decoder.BlockMark);
        bits.Write(checksum, 32);

        // The block is not randomised.
        bits.Write(0, 1);
        bits.Write((uint)origin, 24);
        var alphabet = WriteAlphabet(bytes);
        HuffmanTables.Write(CollectionsMarshal.AsSpan(MoveToFront(bytes, alphabet)), alphabet.Length + 2, bits);
        bits.Flush();
        streamChecksum = uint.RotateLeft(streamChecksum, 1) ^ checksum;
        blockChecksum.Reset();
        block.Clear();
    }

    /// <summary>Marks the ranges of 16 values that occur, and then the values in each of those.</summary>
    private byte[] WriteAlphabet(ReadOnlySpan<byte> bytes)
    {
        var ranges = new uint[16];
        foreach (var value in bytes)
        {
            ranges[value / 16] |= 0x8000u >> (value % 16);
        }

        foreach (var range in ranges)
        {
            bits.Write(Math.Min(range, 1), 1);
        }

        foreach (var range in ranges.Where(range => range != 0))
        {
            bits.Write(range, 16);
        }

        return [.. Enumerable.Range(0, 256).Where(value => (ranges[value / 16] & (0x8000u >> (value % 16))) != 0).Select(value => (byte)value)];
    }

    /// <summary>
    /// Symbols 0 and 1 are the digits of a count of repeats, the highest ends the block,
    /// and any other is a byte's rank by recent use, plus one.
    /// </summary>
    private static List<ushort> MoveToFront(ReadOnlySpan<byte> bytes, Span<byte> recent)
    {
        var symbols = new List<ushort>();
        while (true)
        {
            var repeats = bytes.IndexOfAnyExcept(recent[0]) is >= 0 and var other ? other : bytes.Length;
            for (var rest = repeats; rest > 0; rest = (rest - 1) / 2)
            {
                symbols.Add((ushort)((rest - 1) % 2));
            }

            if (repeats == bytes.Length)
            {
                symbols.Add((ushort)(recent.Length + 1));
                return symbols;
            }

            var rank = recent.IndexOf(bytes[repeats]);
            recent[..rank].CopyTo(recent[1..]);
            recent[0] = bytes[repeats];
            symbols.Add((ushort)(rank + 1));
            bytes = bytes[(repeats + 1)..];
        }
    }
}
