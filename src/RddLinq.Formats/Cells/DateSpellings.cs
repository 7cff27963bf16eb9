using System.Globalization;
using System.Text.RegularExpressions;

namespace RddLinq.Formats.Cells;

/// <summary>Reads dates as people write them. No result depends on the machine's culture, time zone or clock.</summary>
internal static partial class DateSpellings
{
    private const int Months = 12;

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static SpellingClue Clue(ReadOnlySpan<char> cell)
    {
        if (!TrySplitYearLast(cell, out var first, out var second, out var separator, out _))
        {
            return default;
        }

        // Only countries that put the day first write dates with points.
        return first is > Months and <= 31 && second <= Months ? new SpellingClue(Spelling.DayFirst, IsProof: true)
            : second is > Months and <= 31 && first <= Months ? new SpellingClue(Spelling.MonthFirst, IsProof: true)
            : separator == '.' ? new SpellingClue(Spelling.DayFirst, IsProof: false)
            : default;
    }

    /// <summary>A time with a zone becomes UTC; one without is of unspecified kind.</summary>
    public static bool TryParse(ReadOnlySpan<char> cell, CellContext context, out DateTime value)
    {
        const DateTimeStyles Styles = DateTimeStyles.AdjustToUniversal | DateTimeStyles.AllowWhiteSpaces;
        value = default;
        return context.DateFormat is { } format
            ? DateTime.TryParseExact(cell, format, Invariant, Styles | DateTimeStyles.NoCurrentDateDefault, out value) || RefuseFormat(context)
            : Unambiguous(cell, context) is { } text && (DateTime.TryParse(text, Invariant, Styles, out value) || RefuseSpelling(context));
    }

    /// <summary>A time without a zone is taken as UTC.</summary>
    public static bool TryParse(ReadOnlySpan<char> cell, CellContext context, out DateTimeOffset value)
    {
        const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;
        value = default;
        return context.DateFormat is { } format
            ? DateTimeOffset.TryParseExact(cell, format, Invariant, Styles, out value) || RefuseFormat(context)
            : Unambiguous(cell, context) is { } text && (DateTimeOffset.TryParse(text, Invariant, Styles, out value) || RefuseSpelling(context));
    }

    /// <summary>Midnight may follow the date, as spreadsheets write it.</summary>
    public static bool TryParse(ReadOnlySpan<char> cell, CellContext context, out DateOnly value)
    {
        var parsed = TryParse(cell, context, out DateTimeOffset moment);
        value = DateOnly.FromDateTime(moment.DateTime);
        return parsed && (moment.TimeOfDay == TimeSpan.Zero || context.Refuse("A DateOnly would lose the time of day. Read the column as DateTime."));
    }

    private static bool RefuseFormat(CellContext context) => context.Refuse($"This is not a date in the format {context.DateFormat}.");

    private static bool RefuseSpelling(CellContext context) =>
        context.Refuse("This is not a valid date, or not in a known spelling. DateFormat in the options gives the spelling.");

    private static bool RefuseNumber(CellContext context) =>
        context.Refuse("This is a number. If it counts time from some start, read it as a number and convert it; otherwise set DateFormat in the options.");

    /// <summary>The same date in a spelling that the framework can read only one way; null if it is refused.</summary>
    private static string? Unambiguous(ReadOnlySpan<char> cell, CellContext context)
    {
        cell = cell.EndsWith(" +0000 UTC") ? cell[..^4] : cell.EndsWith(" UTC") ? string.Concat(cell[..^4], "Z") : cell;
        if (TrySplitYearLast(cell, out var first, out var second, out _, out var rest))
        {
            return TryOrder(first, second, Clue(cell), context, out var dayFirst)
                ? YearFirst(month: dayFirst ? second : first, day: dayFirst ? first : second, rest)
                : null;
        }

        var text = Compact().IsMatch(cell) ? Compact().Replace(cell.ToString(), Expand)
            : LogTime().IsMatch(cell) ? FromLogTime(cell.ToString())
            : YearFirstOrMonthName().IsMatch(cell) ? Flourish().Replace(cell.ToString(), "")
            : null;
        if (text is null)
        {
            _ = double.TryParse(cell, NumberStyles.AllowDecimalPoint, Invariant, out _) ? RefuseNumber(context) : RefuseSpelling(context);
        }

        return text;
    }

    private static bool TryOrder(int first, int second, SpellingClue clue, CellContext context, out bool dayFirst)
    {
        dayFirst = true;
        if (first == second || (!clue.IsProof && Math.Max(first, second) > Months))
        {
            return true;
        }

        var spelling = context.Spelling == Spelling.Unknown ? clue.Spelling : context.Spelling;
        dayFirst = spelling == Spelling.DayFirst;
        if (spelling == Spelling.Unknown)
        {
            return context.Refuse("Nothing shows whether the day or the month comes first. Set DayFirst or DateFormat in the options.", isAmbiguous: true);
        }

        var leading = dayFirst ? "day" : "month";
        return !clue.IsProof || clue.Spelling == spelling
            || context.Refuse($"The column's dates have the {leading} first, but this one cannot. DayFirst in the options says which is meant.");
    }

    private static string YearFirst(int month, int day, ReadOnlySpan<char> fromYear)
    {
        var length = fromYear.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : fromYear.Length;
        var year = int.Parse(fromYear[..length], Invariant);
        return string.Create(Invariant, $"{(length == 2 ? Invariant.Calendar.ToFourDigitYear(year) : year):D4}-{month:D2}-{day:D2}{fromYear[length..]}");
    }

    private static string Expand(Match compact) =>
        compact.Result(compact.Groups[4].Success ? "$1-$2-${3}T$4:$5:$6$7" : "$1-$2-$3");

    private static string FromLogTime(string text) =>
        LogTime().Replace(text, "${day} ${month} ${year} ${time}${zone}").Replace("UTC", "GMT", StringComparison.Ordinal);

    private static bool TrySplitYearLast(ReadOnlySpan<char> cell, out int first, out int second, out char separator, out ReadOnlySpan<char> fromYear)
    {
        (first, second, separator) = (0, 0, '\0');
        fromYear = default;
        if (!YearLast().IsMatch(cell))
        {
            return false;
        }

        var end = cell.IndexOfAnyExceptInRange('0', '9');
        (first, separator) = (int.Parse(cell[..end], Invariant), cell[end]);
        var rest = cell[(end + 1)..];
        second = int.Parse(rest[..rest.IndexOf(separator)], Invariant);
        fromYear = rest[(rest.IndexOf(separator) + 1)..].TrimStart();
        return true;
    }

    // With dashes, a year of two digits could as well be the first number.
    [GeneratedRegex(@"\A[0-9]{1,2}(?:([./]) ?[0-9]{1,2}\1 ?(?:[0-9]{4}|[0-9]{2})|-[0-9]{1,2}-[0-9]{4})(?:\z|[ T,])")]
    private static partial Regex YearLast();

    [GeneratedRegex(@"\A([0-9]{4})([0-9]{2})([0-9]{2})(?:[T ]?([0-9]{2})([0-9]{2})([0-9]{2})(Z?))?\z")]
    private static partial Regex Compact();

    // A year must be there, or the framework would supply the current one.
    [GeneratedRegex(@"\A[0-9]{4}[-/.年]|\A(?=.*[A-Za-z]{3}).*(?<![0-9:+.])[0-9]{4}(?![0-9])|\A[0-9]{1,2}[- ][A-Za-z]{3}[- ][0-9]{2}(?![0-9:])")]
    private static partial Regex YearFirstOrMonthName();

    // As in web servers' logs, and as C, Java and the date command print the time.
    [GeneratedRegex(
        @"\A(?:(?<day>[0-9]{2})/(?<month>[A-Za-z]{3})/(?<year>[0-9]{4}):(?<time>[0-9:]{8})(?<zone> [-+][0-9]{4})?" +
        @"|[A-Za-z]{3} (?<month>[A-Za-z]{3}) +(?<day>[0-9]{1,2}) (?<time>[0-9:]{8})(?<zone> (?:UTC|GMT|[-+][0-9]{4}))? (?<year>[0-9]{4}))\z")]
    private static partial Regex LogTime();

    // What the framework does not expect in "Sept 1st, 2024 at 2 PM".
    [GeneratedRegex(@"(?<=[0-9])(?:st|nd|rd|th)\b|(?<=\bSep)t\b| at(?= [0-9])")]
    private static partial Regex Flourish();
}
