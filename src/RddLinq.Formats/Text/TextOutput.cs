using System.Globalization;
using System.Text;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Output;

namespace RddLinq.Formats.Text;

/// <summary>Writes each row's text on a line.</summary>
internal sealed class TextOutput<T> : OutputFormat<T>
{
    public override string Extension => "";

    public override void Write(Stream output, IEnumerable<Batch<T>> rows, TaskContext task)
    {
        using var writer = Utf8Writer.Over(output);
        foreach (var row in rows.Rows())
        {
            writer.Write(row as string ?? Format(row));
            writer.Write('\n');
        }
    }

    // Records and tuples format their members in the current culture, which must not leak into a file.
    public static string? Format(T row)
    {
        if (row is null)
        {
            throw new InvalidOperationException("A null row cannot be saved as text. Filter it out, or turn it into a string.");
        }

        if (row is IFormattable formattable)
        {
            return formattable.ToString(null, CultureInfo.InvariantCulture);
        }

        var culture = CultureInfo.CurrentCulture;
        if (ReferenceEquals(culture, CultureInfo.InvariantCulture))
        {
            return row.ToString();
        }

        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return row.ToString();
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }
}

/// <summary>Writes UTF-8 with no byte-order mark.</summary>
internal static class Utf8Writer
{
    private const int BufferSize = 16 << 10;

    private static readonly UTF8Encoding Encoding = new(encoderShouldEmitUTF8Identifier: false);

    public static StreamWriter Over(Stream output) => new(output, Encoding, BufferSize, leaveOpen: true);
}
