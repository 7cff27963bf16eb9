using System.Text.Json;
using System.Text.Json.Serialization;

namespace RddLinq.Formats.Json;

/// <summary>Reads a string, or the text of a number or a boolean.</summary>
internal sealed class TextConverter : JsonConverter<string>
{
    public override string? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.TokenType switch
    {
        JsonTokenType.String or JsonTokenType.Null => reader.GetString(),
        JsonTokenType.StartObject or JsonTokenType.StartArray =>
            throw new JsonValueException("This is not text. To keep any JSON, make the member a JsonElement.", JsonValueException.Token(reader)),
        _ => JsonValueException.Token(reader),
    };

    public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) => throw new NotSupportedException();
}
