using System.Text;
using System.Text.Json;

namespace RddLinq.Formats.Json;

/// <summary>Well-formed JSON that does not fit the member it is for.</summary>
internal sealed class JsonValueException(string reason, string? value = null, Exception? cause = null) : JsonException(reason, cause)
{
    public string? Value => value;

    /// <summary>The names that lead to the value, with points between them.</summary>
    public string? Member { get; private set; }

    /// <summary>Whether only an option can settle how to read the value, which is no fault of its row.</summary>
    public bool IsAmbiguous { get; init; }

    /// <summary>The current token, for showing in an error.</summary>
    public static string Token(in Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.StartObject => "{...}",
        JsonTokenType.StartArray => "[...]",
        _ => Encoding.UTF8.GetString(reader.ValueSpan),
    };

    public JsonValueException Inside(string name)
    {
        Member = Member is null ? name : $"{name}.{Member}";
        return this;
    }
}
