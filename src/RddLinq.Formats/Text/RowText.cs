using System.Globalization;

namespace RddLinq.Formats.Text;

/// <summary>A row as a line of text, for files and pipes.</summary>
internal static class RowText
{
    // Records and tuples format their members in the current culture, which must not leak into a file.
    public static string? Of<T>(T row)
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
