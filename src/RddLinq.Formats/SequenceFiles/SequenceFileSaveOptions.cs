namespace RddLinq;

/// <summary>How SequenceFiles are written. They are not compressed unless a codec is set, and then in blocks of records.</summary>
public sealed record SequenceFileSaveOptions : SaveOptions
{
    /// <summary>Whether to compress each value alone, and not blocks of records. It needs a codec.</summary>
    public bool CompressEachRecord { get; init; }

    /// <summary>Whether <c>int</c> and <c>long</c> are written as VIntWritable and VLongWritable.</summary>
    public bool VariableLengthIntegers { get; init; }
}
