using System.Text;
using RddLinq.Formats.Text;

namespace RddLinq;

/// <summary>How text files are read.</summary>
public sealed record TextOptions
{
    /// <summary>
    /// The encoding of files that have no byte-order mark. By default it is UTF-8, and stray bytes that look like Windows-1252
    /// are read as that. <see cref="Encoding.UTF8"/> turns every bad byte into U+FFFD.
    /// </summary>
    public Encoding? Encoding { get; init; }

    /// <summary>A longer line is refused; to <c>WholeTextFiles</c>, a file is one line. The default is 64 MiB.</summary>
    public int MaxLineBytes
    {
        get;
        init => field = Limits.InRange(value, Limits.LargestRecord, nameof(MaxLineBytes));
    } = Limits.DefaultRecord;
}
