using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using RddLinq.Formats.Cells;

namespace RddLinq.Formats.Json;

/// <summary>Reads a single value from any token that spells one, as a CSV cell would be: 12, 12.0 and "12" are all an integer.</summary>
internal sealed class ScalarConverter<T>(bool? dayFirst, string? dateFormat) : JsonConverter<T>
{
    private const int LongestOnStack = 64;

    private readonly CellParser<T> parse = CellParsers.For<T>()!;
    private readonly bool readsPlainly = dateFormat is null || !CellParsers.IsDate(typeof(T));

    private readonly Spelling spelling = !CellParsers.IsDate(typeof(T))
        ? Spelling.DecimalPoint
        : dayFirst switch { true => Spelling.DayFirst, false => Spelling.MonthFirst, _ => Spelling.Unknown };

    public override bool HandleNull => true;

    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var token = reader.TokenType;
        if (token is JsonTokenType.StartObject or JsonTokenType.StartArray || (token == JsonTokenType.Null && default(T) is not null))
        {
            var advice = token == JsonTokenType.Null ? " If null is allowed, make the member nullable." : "";
            throw new JsonValueException(CellParsers.Refusal(typeof(T), null) + advice, JsonValueException.Token(reader));
        }

        if (token == JsonTokenType.Null)
        {
            return default!;
        }

        var buffer = reader.ValueSpan.Length <= LongestOnStack ? stackalloc char[LongestOnStack] : new char[reader.ValueSpan.Length];
        var text = buffer[..(reader.ValueIsEscaped ? reader.CopyString(buffer) : Encoding.UTF8.GetChars(reader.ValueSpan, buffer))];
        return readsPlainly && PlainValues.TryParse(text, '.', out T plain) ? plain : ReadAnySpelling(CellParsers.Unpadded<T>(text));
    }

    public override T ReadAsPropertyName(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        Read(ref reader, typeToConvert, options)!;

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => throw new NotSupportedException();

    private T ReadAnySpelling(ReadOnlySpan<char> text)
    {
        var context = new CellContext(() => spelling, dateFormat);
        return text.IsEmpty && default(T) is null ? (Array.Empty<byte>() is T noBytes ? noBytes : default!)
            : !text.IsEmpty && parse(text, context, out var value) ? value
            : throw new JsonValueException(CellParsers.Refusal(typeof(T), context), text.ToString()) { IsAmbiguous = context.IsAmbiguous };
    }
}
