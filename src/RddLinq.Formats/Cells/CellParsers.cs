using System.Collections.Frozen;
using System.Globalization;
using System.Numerics;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Formats.Binding;

namespace RddLinq.Formats.Cells;

/// <summary>Reads the text of a cell, which is neither empty nor padded.</summary>
internal delegate bool CellParser<T>(ReadOnlySpan<char> cell, CellContext context, out T value);

/// <summary>The parser for each type that a cell can hold.</summary>
internal static class CellParsers
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> NullWords =
        FrozenSet.Create(StringComparer.OrdinalIgnoreCase, "null", "NA", "N/A", "#N/A", "None", "NaN", "NaT", @"\N", "-")
            .GetAlternateLookup<ReadOnlySpan<char>>();

    private static readonly FrozenDictionary<string, bool>.AlternateLookup<ReadOnlySpan<char>> TruthWords =
        "true t yes y 1".Split(' ').Select(word => KeyValuePair.Create(word, true))
            .Concat("false f no n 0".Split(' ').Select(word => KeyValuePair.Create(word, false)))
            .ToFrozenDictionary(StringComparer.OrdinalIgnoreCase).GetAlternateLookup<ReadOnlySpan<char>>();

    private static readonly Dictionary<Type, Delegate> Particular = new Delegate[]
    {
        new CellParser<DateTime>(DateSpellings.TryParse),
        new CellParser<DateTimeOffset>(DateSpellings.TryParse),
        new CellParser<DateOnly>(DateSpellings.TryParse),
        new CellParser<bool>((cell, _, out value) => TruthWords.TryGetValue(cell, out value)),
        new CellParser<char>((cell, _, out value) => (value = cell[0]) == cell[^1] && cell.Length == 1),
        new CellParser<Uri?>((cell, _, out value) => Uri.TryCreate(cell.ToString(), UriKind.RelativeOrAbsolute, out value)),
        new CellParser<TimeSpan>(DurationSpellings.TryParse),
        new CellParser<byte[]>(TryBase64),
    }.ToDictionary(parser => parser.GetType().GenericTypeArguments[0]);

    /// <summary>Null if cells cannot hold the type.</summary>
    public static CellParser<T>? For<T>() => Cache<T>.Parser;

    public static bool Supports(Type type) => type == typeof(string) || Create(type) is not null;

    public static bool IsNumber(Type type) =>
        (Nullable.GetUnderlyingType(type) ?? type) is var plain && plain != typeof(char) && Implements(plain, typeof(INumber<>));

    public static bool IsDate(Type type) =>
        (Nullable.GetUnderlyingType(type) ?? type) is var plain && (plain == typeof(DateTime) || plain == typeof(DateOnly) || plain == typeof(DateTimeOffset));

    /// <summary>Drops white space around a cell, unless that is the one character wanted.</summary>
    public static ReadOnlySpan<char> Unpadded<T>(ReadOnlySpan<char> cell) => cell.Length == 1 && typeof(char).IsAssignableTo(typeof(T)) ? cell : cell.Trim();

    /// <summary>Why a cell was refused.</summary>
    public static string Refusal(Type type, CellContext? context) => context?.Refusal ?? (Nullable.GetUnderlyingType(type) ?? type) switch
    {
        { IsEnum: true } plain => $"This is not a {plain.Name}, which is one of {string.Join(", ", Enum.GetNames(plain).Take(20))}.",
        var plain => $"This is not a valid {TypeNames.Of(plain)}.",
    };

    private static Delegate? Create(Type type) =>
        Particular.GetValueOrDefault(type)
        ?? (Nullable.GetUnderlyingType(type) is { } underlying ? Create(underlying) is null ? null : Make(nameof(ForNullable), underlying)
            : type.IsEnum ? Make(nameof(ForEnum), type)
            : type.IsValueType && IsNumber(type) ? Make(nameof(ForNumber), type)
            : Implements(type, typeof(IParsable<>)) ? Make(nameof(ForParsable), type)
            : null);

    private static bool Implements(Type type, Type definition) =>
        type.GetInterfaces().Any(contract => TypeFacts.DefinitionOf(contract) == definition && contract.GenericTypeArguments[0] == type);

    private static Delegate Make(string method, Type type) => Generic.Call<Delegate>(typeof(CellParsers), method, [type]);

    private static CellParser<T> ForNumber<T>()
        where T : struct, INumber<T> => NumberSpellings.TryParse;

    private static CellParser<T?> ForParsable<T>()
        where T : IParsable<T> => (cell, _, out value) => T.TryParse(cell.ToString(), Invariant, out value);

    private static CellParser<T?> ForNullable<T>()
        where T : struct
    {
        var parse = For<T>()!;
        return (cell, context, out value) =>
        {
            value = parse(cell, context, out var present) ? present : null;
            return value is not null || NullWords.Contains(cell);
        };
    }

    private static CellParser<T> ForEnum<T>()
        where T : struct, Enum
    {
        var named = Enum.GetNames<T>().ToDictionary(name => name, Enum.Parse<T>).GetAlternateLookup<ReadOnlySpan<char>>();
        var simplified = named.Dictionary.ToLookup(pair => ColumnNames.Simplify(pair.Key), pair => pair.Value);
        var isFlags = typeof(T).IsDefined(typeof(FlagsAttribute));
        return (cell, _, out value) =>
        {
            // The framework combines a list of names whether or not they are flags.
            if (named.TryGetValue(cell, out value)
                || (Enum.TryParse(cell, ignoreCase: true, out value) && (isFlags || (Enum.IsDefined(value) && !cell.Contains(',')))))
            {
                return true;
            }

            var matches = simplified[ColumnNames.Simplify(cell.ToString())].Distinct().ToList();
            value = matches.FirstOrDefault();
            return matches.Count == 1;
        };
    }

    private static bool TryBase64(ReadOnlySpan<char> cell, CellContext context, out byte[] value)
    {
        var bytes = new byte[cell.Length];
        var parsed = Convert.TryFromBase64Chars(cell, bytes, out var length);
        value = bytes[..length];
        return parsed || context.Refuse("This is not valid Base64.");
    }

    private static class Cache<T>
    {
        public static readonly CellParser<T>? Parser = (CellParser<T>?)Create(typeof(T));
    }
}
