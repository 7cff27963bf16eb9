using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using static System.FormattableString;

namespace RddLinq.Explain.CSharp;

/// <summary>Writes values as C# literals. It never calls a user's <c>ToString</c> or enumerates a user's sequence.</summary>
internal static class Literals
{
    private const int MaxItems = 8;
    private const int MaxDepth = 4;

    /// <summary>A value for which C# has no literal is shown as its type in angle brackets.</summary>
    public static string Of(object? value) => Of(value, 0);

    private static string Of(object? value, int depth) => value switch
    {
        null => "null",
        bool flag => flag ? "true" : "false",
        string text => $"\"{string.Concat(text.Select(character => Escape(character, '"')))}\"",
        char character => $"'{Escape(character, '\'')}'",
        Enum member => EnumMembers(member),
        uint number => Invariant($"{number}U"),
        long number => Invariant($"{number}L"),
        ulong number => Invariant($"{number}UL"),
        decimal number => Invariant($"{number}m"),
        float number => NonFinite(number) ?? Invariant($"{number}f"),
        double number => NonFinite(number) ?? WithPoint(Invariant($"{number}")),
        sbyte or byte or short or ushort or int or nint or nuint or Int128 or UInt128 or BigInteger or Half => Invariant($"{value}"),
        DateOnly date => Invariant($"new DateOnly({date.Year}, {date.Month}, {date.Day})"),
        DateTime { TimeOfDay.Ticks: 0, Kind: DateTimeKind.Unspecified } date => Invariant($"new DateTime({date.Year}, {date.Month}, {date.Day})"),
        DateTime or DateTimeOffset or TimeOnly => Parsed(value, "O"),
        TimeSpan => Parsed(value, "c"),
        Guid => Parsed(value, "D"),
        Type type => $"typeof({TypeNames.Of(type)})",
        _ when depth > MaxDepth => "...",
        Array { Rank: 1 } array => $"[{Items(array.Cast<object?>(), depth)}]",
        ITuple tuple when TypeNames.IsTuple(value.GetType()) => $"({Items(Enumerable.Range(0, tuple.Length).Select(i => tuple[i]), depth)})",
        _ => $"<{TypeNames.Of(value.GetType())}>",
    };

    private static string Items(IEnumerable<object?> items, int depth) =>
        string.Join(", ", items.Take(MaxItems + 1).Select((item, index) => index < MaxItems ? Of(item, depth + 1) : "..."));

    private static string Parsed(object value, string format) =>
        $"{value.GetType().Name}.Parse(\"{((IFormattable)value).ToString(format, CultureInfo.InvariantCulture)}\")";

    private static string WithPoint(string number) => number.AsSpan().ContainsAny('.', 'E') ? number : number + ".0";

    private static string? NonFinite<T>(T number)
        where T : IFloatingPointIeee754<T> =>
        T.IsFinite(number) ? null
        : TypeNames.Of(typeof(T)) + (T.IsNaN(number) ? ".NaN" : T.IsPositive(number) ? ".PositiveInfinity" : ".NegativeInfinity");

    private static string EnumMembers(Enum value)
    {
        string type = TypeNames.Of(value.GetType());
        string names = value.ToString();
        if (char.IsLetter(names[0]) || names[0] == '_')
        {
            return string.Join(" | ", names.Split(", ").Select(name => $"{type}.{name}"));
        }

        string number = Invariant($"{Convert.ToDecimal(value, CultureInfo.InvariantCulture)}");
        return number[0] == '-' ? $"({type})({number})" : $"({type}){number}";
    }

    private static string Escape(char character, char quote) => character switch
    {
        '\\' => @"\\",
        '\0' => @"\0",
        '\n' => @"\n",
        '\r' => @"\r",
        '\t' => @"\t",
        _ when character == quote => $"\\{quote}",
        _ when IsInvisible(character) => Invariant($"\\u{(int)character:X4}"),
        _ => character.ToString(),
    };

    private static bool IsInvisible(char character) => char.GetUnicodeCategory(character)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.Surrogate
        or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
