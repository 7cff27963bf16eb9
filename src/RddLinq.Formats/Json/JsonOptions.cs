using System.Text;
using RddLinq.Formats.Text;

namespace RddLinq;

/// <summary>How JSON files are read.</summary>
public sealed record JsonOptions
{
    /// <summary>Nested objects are read by recursion, which this keeps within a thread's stack.</summary>
    internal const int LargestDepth = 500;

    /// <inheritdoc cref="TextOptions.Encoding"/>
    public Encoding? Encoding { get; init; }

    /// <summary>Whether the date "01/02/2024" is in February. By default, the dates in a file's first 64 KiB decide.</summary>
    public bool? DayFirst { get; init; }

    /// <inheritdoc cref="CsvOptions.DateFormat"/>
    public string? DateFormat { get; init; }

    /// <inheritdoc cref="CsvOptions.BadRows"/>
    public BadRowCollector? BadRows { get; init; }

    /// <summary>A longer line, or a longer element of an array, is refused. The default is 64 MiB.</summary>
    public int MaxRowBytes
    {
        get;
        init => field = Limits.InRange(value, Limits.LargestRecord, nameof(MaxRowBytes));
    } = Limits.DefaultRecord;

    /// <summary>A row that is nested more deeply is refused. The default is 64, and the most is 500.</summary>
    public int MaxDepth
    {
        get;
        init => field = Limits.InRange(value, LargestDepth, nameof(MaxDepth));
    } = 64;
}
