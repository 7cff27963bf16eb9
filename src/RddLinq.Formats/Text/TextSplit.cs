using RddLinq.Formats.Paths;

namespace RddLinq.Formats.Text;

/// <summary>The records that begin after <paramref name="Start"/> and at or before <paramref name="End"/>; a file's first split also has its first.</summary>
internal sealed record TextSplit(TextInput Input, long Start, long End)
{
    /// <summary>How much text a compressed byte is taken to hold, for estimates.</summary>
    private const int UsualCompression = 4;

    private const int SampleLength = 8 << 10;

    public static TextSplit Whole(TextInput input) => new(input, 0, input.File.Length);

    public static long SizeFor(IEnumerable<TextInput> inputs, int minPartitions) => FileSplit.SizeFor(inputs.Select(input => input.File), minPartitions);

    public static IEnumerable<TextSplit> Cut(TextInput input, long size) =>
        input.CanSplit ? FileSplit.Cut(input.File, size).Select(split => new TextSplit(input, split.Start, split.End)) : [Whole(input)];

    /// <summary>Guesses from the length of the first file's first lines.</summary>
    public static long EstimateLines(IReadOnlyList<TextInput> inputs)
    {
        var sample = inputs is [{ CanSplit: true } first, ..] ? first.ReadHead(SampleLength) : [];
        var lineLength = sample.Length == 0 ? 100 : sample.Length / (Lines.CountEnds(sample) + 1.0);
        return (long)(inputs.Sum(input => input.File.Length * (input.Codec == CompressionCodec.None ? 1 : UsualCompression)) / lineLength);
    }

    /// <summary>The offsets between which this split's records lie.</summary>
    public (long From, long To) Locate(RecordFraming framing)
    {
        if (!Input.CanSplit)
        {
            return (Input.Start, long.MaxValue);
        }

        using var file = new FileWindow(Input);
        var from = Start == 0 ? Input.Start : Boundary(Start);
        return (from, Math.Max(from, Boundary(End)));

        long Boundary(long offset) => offset >= file.End ? file.End : offset < file.Start ? file.Start : framing.NextRecordStart(file, offset);
    }
}
