namespace RddLinq.Formats.Streams;

/// <summary>Feeds a codec a little at a time, since compressing one batch of long rows, or one huge value, can take longer than a cancel may wait.</summary>
internal sealed class CancellableStream(Stream output, CancellationToken cancellation) : WritingStream
{
    private const int Step = 64 << 10;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        for (var start = 0; start < buffer.Length; start += Step)
        {
            cancellation.ThrowIfCancellationRequested();
            output.Write(buffer.Slice(start, Math.Min(Step, buffer.Length - start)));
        }
    }
}
