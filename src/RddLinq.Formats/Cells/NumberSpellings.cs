using System.Globalization;
using System.Numerics;
using System.Text;
using RddLinq.Execution.Naming;

namespace RddLinq.Formats.Cells;

/// <summary>Reads numbers as people write them: either decimal mark, grouped thousands, a currency sign, and minus in its several forms.</summary>
internal static class NumberSpellings
{
    private const int LongestOnStack = 128;
    private const string Advice = " For a CSV file, CsvOptions.DecimalSeparator says which is meant.";

    public static SpellingClue Clue(ReadOnlySpan<char> cell)
    {
        var digits = BareDigits(cell, out _, out var exponent);
        var (withPoint, withComma) = (Fits(digits, '.'), Fits(digits, ','));
        if (withPoint && withComma && !exponent.IsEmpty)
        {
            // Nobody groups thousands before an exponent.
            (withPoint, withComma) = (digits.Contains('.'), digits.Contains(','));
        }

        return withPoint != withComma ? new SpellingClue(withPoint ? Spelling.DecimalPoint : Spelling.DecimalComma, IsProof: true)
            : withPoint && digits.Contains('.') ? new SpellingClue(Spelling.DecimalPoint, IsProof: false)
            : default;
    }

    public static bool TryParse<T>(ReadOnlySpan<char> cell, CellContext context, out T value)
        where T : struct, INumber<T>
    {
        value = default;
        var digits = BareDigits(cell, out var negative, out var exponent);
        if (!digits.ContainsAnyInRange('0', '9'))
        {
            return exponent.IsEmpty && TryParseWord(digits, negative, out value);
        }

        if (!TryChooseMark(digits, isInteger: T.One / (T.One + T.One) == T.Zero, context, out var mark))
        {
            return false;
        }

        var plain = cell.Length < LongestOnStack ? stackalloc char[LongestOnStack] : new char[cell.Length + 1];
        var length = 0;
        plain[length++] = negative ? '-' : '+';
        foreach (var character in digits)
        {
            if (char.IsAsciiDigit(character) || character == mark)
            {
                plain[length++] = character == mark ? '.' : character;
            }
        }

        exponent.CopyTo(plain[length..]);
        plain = plain[..(length + exponent.Length)];
        return (T.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && T.IsFinite(value)) || RefuseValue<T>(plain, context);
    }

    private static bool RefuseValue<T>(ReadOnlySpan<char> plain, CellContext context) =>
        double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && context.Refuse(double.IsFinite(number) && !double.IsInteger(number)
            ? $"This has a fraction, which {TypeNames.Of(typeof(T))} cannot hold. Make the member a decimal or a double."
            : $"This is outside the range of {TypeNames.Of(typeof(T))}.");

    private static bool TryChooseMark(ReadOnlySpan<char> digits, bool isInteger, CellContext context, out char mark)
    {
        var (withPoint, withComma) = (Fits(digits, '.'), Fits(digits, ','));
        mark = '.';
        if (!digits.ContainsAny('.', ',') || !(withPoint || withComma))
        {
            return withPoint;
        }

        switch (context.Spelling)
        {
            case Spelling.DecimalPoint:
                return withPoint || context.Refuse("This has a decimal comma, but the column has decimal points." + Advice);
            case Spelling.DecimalComma:
                mark = ',';
                return withComma || context.Refuse("This has a decimal point, but the column has decimal commas." + Advice);
            case var _ when withPoint != withComma:
                mark = withPoint ? '.' : ',';
                return true;
            default:
                // In a whole number, a mark before three digits can only group thousands.
                mark = digits.Contains('.') ? ',' : '.';
                return isInteger || context.Refuse(
                    "Nothing in the file shows whether this mark starts the decimals or groups thousands. Set CsvOptions.DecimalSeparator.", isAmbiguous: true);
        }
    }

    private static bool TryParseWord<T>(ReadOnlySpan<char> word, bool negative, out T value)
        where T : struct, INumber<T>
    {
        var name = word is "∞" || word.Equals("inf", StringComparison.OrdinalIgnoreCase) ? "Infinity" : word;
        var parsed = T.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
        value = parsed && negative ? -value : value;
        return parsed;
    }

    /// <summary>Strips the sign, a currency sign and the exponent.</summary>
    private static ReadOnlySpan<char> BareDigits(ReadOnlySpan<char> text, out bool negative, out ReadOnlySpan<char> exponent)
    {
        if (text.ContainsAnyInRange('\uFF01', '\uFF5E') && !text.ContainsAnyInRange('\uD800', '\uDFFF') && !text.Contains('\uFFFE'))
        {
            text = text.ToString().Normalize(NormalizationForm.FormKC);
        }

        text = WithoutCurrency(text.Contains('\u2212') ? text.ToString().Replace('\u2212', '-') : text);
        negative = text is ['(', .., ')'] or ['-' or '\u2013', ..] or [.., '-'];
        text = WithoutCurrency(text switch
        {
            ['(', .. var inner, ')'] => inner,
            ['-' or '+' or '\u2013', .. var rest] => rest,
            [.. var rest, '-'] => rest,
            _ => text,
        });
        var split = text.IndexOfAny('e', 'E') is > 0 and var index ? index : text.Length;
        exponent = text[split..];
        return text[..split];
    }

    private static ReadOnlySpan<char> WithoutCurrency(ReadOnlySpan<char> text) =>
        text.IsEmpty ? text
        : char.GetUnicodeCategory(text[0]) == UnicodeCategory.CurrencySymbol ? text[1..].Trim()
        : char.GetUnicodeCategory(text[^1]) == UnicodeCategory.CurrencySymbol ? text[..^1].Trim()
        : text;

    /// <summary>Whether these are well-formed digits if <paramref name="mark"/> is the decimal mark.</summary>
    private static bool Fits(ReadOnlySpan<char> digits, char mark)
    {
        var point = digits.IndexOf(mark);
        var whole = point < 0 ? digits : digits[..point];
        if (!digits.ContainsAnyInRange('0', '9') || (point >= 0 && digits[(point + 1)..].ContainsAnyExceptInRange('0', '9')))
        {
            return false;
        }

        var first = whole.IndexOfAnyExceptInRange('0', '9');
        return first < 0 || (first is >= 1 and <= 3 && whole[0] != '0' && IsGrouped(whole[(first + 1)..], whole[first]));
    }

    /// <summary>Groups have three digits; in India, those before the last have two.</summary>
    private static bool IsGrouped(ReadOnlySpan<char> groups, char separator)
    {
        foreach (var range in groups.Split(separator))
        {
            var isLast = range.End.Value == groups.Length;
            if (groups[range].ContainsAnyExceptInRange('0', '9') || !(groups[range].Length == 3 || (groups[range].Length == 2 && !isLast && separator == ',')))
            {
                return false;
            }
        }

        return separator is '.' or ',' or ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019';
    }
}
