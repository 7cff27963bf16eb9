using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;

namespace RddLinq.Formats.Cells;

/// <summary>Reads lengths of time as spreadsheets, .NET, Python, PostgreSQL and ISO 8601 write them.</summary>
internal static partial class DurationSpellings
{
    private const int MostHours = 200_000_000;

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static bool TryParse(ReadOnlySpan<char> cell, CellContext context, out TimeSpan value)
    {
        if (Iso().IsMatch(cell))
        {
            value = XmlConvert.ToTimeSpan(cell.ToString());
            return true;
        }

        if (!WithDays().IsMatch(cell))
        {
            return TryClock(cell, out value);
        }

        // The days have a sign of their own: "-1 day, 23:00:00" is an hour less than nothing.
        var parts = WithDays().Match(cell.ToString()).Groups;
        var parsed = TryClock(parts[2].Success ? parts[2].ValueSpan : "0:00", out var clock);
        value = TimeSpan.FromDays(int.Parse(parts[1].ValueSpan, Invariant)) + clock;
        return parsed;
    }

    // The framework reads "90" and "36:00:00" as so many days.
    private static bool TryClock(ReadOnlySpan<char> cell, out TimeSpan value)
    {
        value = default;
        var colon = cell.IndexOf(':');
        if (colon < 0 || cell.Count(':') > 2 || !int.TryParse(cell[..colon].TrimStart('-'), NumberStyles.None, Invariant, out var hours))
        {
            return colon > 0 && TimeSpan.TryParse(cell, Invariant, out value);
        }

        if (hours > MostHours || !TimeSpan.TryParse(string.Concat("0", cell[colon..]), Invariant, out var rest))
        {
            return false;
        }

        value = cell[0] == '-' ? -(TimeSpan.FromHours(hours) + rest) : TimeSpan.FromHours(hours) + rest;
        return true;
    }

    // Months and years have no fixed length. The counts are short enough not to overflow.
    [GeneratedRegex(@"\A-?P(?!\z)(?:[0-9]{1,6}D)?(?:T(?!\z)(?:[0-9]{1,7}H)?(?:[0-9]{1,9}M)?(?:[0-9]{1,9}(?:\.[0-9]{1,9})?S)?)?\z")]
    private static partial Regex Iso();

    [GeneratedRegex(@"\A(-?[0-9]{1,6}) days?(?:,? \+?(-?[0-9]{1,2}:[0-9]{2}:[0-9.]+))?\z")]
    private static partial Regex WithDays();
}
