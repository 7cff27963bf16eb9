using System.Globalization;
using System.Text;

namespace RddLinq;

/// <summary>A file holds something that cannot be read: a bad cell, a malformed row, or cut or corrupt data.</summary>
public sealed class DataFileException : FormatException
{
    private const int LongestValueShown = 200;

    internal DataFileException(string file, string reason, long? line = null, string? column = null, string? value = null, Exception? cause = null)
        : base(Describe(file, reason, line, column, value), cause)
    {
        File = file;
        Reason = reason;
        Line = line;
        Column = column;
        Value = value;
    }

    /// <summary>The full path of the file.</summary>
    public string File { get; }

    /// <summary>What is wrong, without where.</summary>
    public string Reason { get; }

    /// <summary>The line on which the row starts, counted from 1; null if the format has no lines or no single row is at fault.</summary>
    public long? Line { get; }

    /// <summary>The name of the column at fault, if one is.</summary>
    public string? Column { get; }

    /// <summary>The text at fault, if there is any.</summary>
    public string? Value { get; }

    private static string Describe(string file, string reason, long? line, string? column, string? value)
    {
        var message = new StringBuilder(file);
        if (line is not null)
        {
            message.Append(CultureInfo.InvariantCulture, $", line {line}");
        }

        if (column is not null)
        {
            message.Append(", column '").Append(column).Append('\'');
        }

        if (value is not null)
        {
            var shown = value.Length > LongestValueShown ? value[..LongestValueShown] + "..." : value;
            message.Append(", value '").Append(shown.ReplaceLineEndings(@"\n")).Append('\'');
        }

        return message.Append(": ").Append(reason).ToString();
    }
}
