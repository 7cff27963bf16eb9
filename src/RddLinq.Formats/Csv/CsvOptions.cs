using System.Text;
using RddLinq.Formats.Csv;
using RddLinq.Formats.Text;

namespace RddLinq;

/// <summary>How CSV files are read. What is left unset is worked out from each file.</summary>
public sealed record CsvOptions
{
    private const int LargestRow = 16_000_000;

    /// <summary>The character between cells. By default it is found among comma, semicolon, tab and <c>|</c>, or in a <c>sep=</c> line.</summary>
    public char? Separator
    {
        get;
        init => field = value is { } separator ? CsvSyntax.CheckSeparator(separator, nameof(Separator)) : null;
    }

    /// <summary>Whether a row names the columns. By default one is expected; without one, members take the columns in order.</summary>
    public bool? HasHeader { get; init; }

    /// <summary>How many lines come before the header. By default, titles and notes above the header are recognised and skipped.</summary>
    public int? SkipLines
    {
        get;
        init => field = value is not < 0 ? value : throw new ArgumentOutOfRangeException(nameof(SkipLines), value, "It cannot be negative.");
    }

    /// <summary>Rows that start with this character are skipped.</summary>
    public char? Comment { get; init; }

    /// <inheritdoc cref="TextOptions.Encoding"/>
    public Encoding? Encoding { get; init; }

    /// <summary>Point or comma. By default, the first number in a column that can be read only one way decides.</summary>
    public char? DecimalSeparator
    {
        get;
        init => field = value is null or '.' or ',' ? value : throw new ArgumentOutOfRangeException(nameof(DecimalSeparator), value, "It must be '.' or ','.");
    }

    /// <summary>Whether 01/02/2024 is in February. By default, the first date in a column that can be read only one way decides.</summary>
    public bool? DayFirst { get; init; }

    /// <summary>The exact format of every date, such as <c>yy.MM.dd HH:mm</c>.</summary>
    public string? DateFormat { get; init; }

    /// <summary>Unquoted cells that count as empty, in any column.</summary>
    public IReadOnlyList<string> NullValues
    {
        get;
        init => field = value is null ? throw new ArgumentNullException(nameof(NullValues)) : value.ToArray();
    } = [];

    /// <summary>Whether spaces around unquoted text are dropped. The default is true.</summary>
    public bool Trim { get; init; } = true;

    /// <summary>Whether to drop the apostrophe that <see cref="CsvSaveOptions.EscapeFormulas"/> adds. The default is true.</summary>
    public bool UnescapeFormulas { get; init; } = true;

    /// <summary>Takes the rows that cannot be read. Without it, the first one fails the query.</summary>
    public BadRowCollector? BadRows { get; init; }

    /// <summary>A longer row, and so a longer cell, is refused. The default is 4 MiB, and the most is 16,000,000.</summary>
    public int MaxRowBytes
    {
        get;
        init => field = Limits.InRange(value, LargestRow, nameof(MaxRowBytes));
    } = 4 << 20;
}
