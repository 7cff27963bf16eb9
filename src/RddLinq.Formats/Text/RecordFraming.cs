namespace RddLinq.Formats.Text;

/// <summary>Says where a format's records end. Here a record is a line.</summary>
/// <param name="maxBytes">The longest record allowed, without its ending.</param>
/// <param name="limitOption">The option that sets <paramref name="maxBytes"/>.</param>
internal class RecordFraming(int maxBytes, string limitOption)
{
    public int MaxBytes => maxBytes;

    public virtual string TooLong => $"The row is longer than {maxBytes} bytes. If it is meant to be, raise {limitOption}.";

    /// <summary>The length of the whole records at the start of <paramref name="text"/>, up to the first fault.</summary>
    /// <param name="text">Starts where a record does.</param>
    /// <param name="isLast">Whether nothing follows the text.</param>
    /// <param name="fault">Set if the text cannot be framed past the returned length.</param>
    public virtual int WholeLength(ReadOnlySpan<byte> text, bool isLast, out FramingFault? fault)
    {
        fault = null;
        return isLast ? text.Length : text.LastIndexOfAny(Lines.Cr, Lines.Lf) + 1;
    }

    /// <summary>
    /// Where the first record that begins after an offset does. It gives up just past the limit: the split that owns so long
    /// a record fails, and its error comes before anything that later splits read.
    /// </summary>
    public virtual long NextRecordStart(FileWindow file, long offset) => file.PastLineEnd(file.Next("\r\n"u8, offset, SearchEnd(file, offset)));

    protected long SearchEnd(FileWindow file, long offset) => Math.Min(file.End, offset + maxBytes + 2);
}
