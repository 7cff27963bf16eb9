using System.Buffers;
using RddLinq.Execution.Naming;
using RddLinq.Formats.Cells;

namespace RddLinq.Formats.Csv;

/// <summary>The rules that reading and writing share.</summary>
internal static class CsvSyntax
{
    public const char FormulaEscape = '\'';

    private const string SeparatorRule = "A separator is an ASCII character other than a letter, a digit, a quote or a line end.";

    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create("0123456789.");

    public static char CheckSeparator(char separator, string option) =>
        char.IsAscii(separator) && !char.IsAsciiLetterOrDigit(separator) && separator is not ('"' or '\r' or '\n' or '\0')
            ? separator
            : throw new ArgumentOutOfRangeException(option, separator, SeparatorRule);

    public static void CheckFitsCell(Type rowType, string column, Type type, string advice)
    {
        if (!CellParsers.Supports(type))
        {
            throw new NotSupportedException($"A CSV cell cannot hold {TypeNames.Of(rowType)}.{column}, of type {TypeNames.Of(type)}. {advice}");
        }
    }

    /// <summary>Whether text is a formula behind any number of apostrophes. Escaping those too is what makes escaping reversible.</summary>
    public static bool LooksLikeFormula(ReadOnlySpan<char> text) =>
        text.TrimStart(FormulaEscape) is var bare
        && (bare is ['\t' or '\r', ..] || (bare.TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..] && !IsNegativeNumber(bare)));

    private static bool IsNegativeNumber(ReadOnlySpan<char> text) => text is ['-', >= '0' and <= '9', .. var rest] && !rest.ContainsAnyExcept(NumberCharacters);
}
