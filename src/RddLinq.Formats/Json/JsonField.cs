using System.Text.Json;
using System.Text.Json.Serialization;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;

namespace RddLinq.Formats.Json;

/// <summary>Reads one member's values into arrays of its type.</summary>
internal abstract class JsonField
{
    public static JsonField Create(Type type, object? defaultValue, JsonSerializerOptions options) =>
        Generic.New<JsonField>(typeof(Typed<>), [type], defaultValue, options);

    public abstract Array NewArray(int length);

    /// <summary>Reads the value that starts at the current token.</summary>
    /// <exception cref="JsonValueException">It does not fit; the reader is then at the value's last token.</exception>
    public abstract void Read(ref Utf8JsonReader reader, Array values, int row);

    public abstract void SetDefault(Array values, int row);

    private sealed class Typed<T>(object? defaultValue, JsonSerializerOptions options) : JsonField
    {
        private readonly T? fallback = defaultValue is T value ? value : default;

        // Our own converters are called directly, which is faster. They are found late, since a type may hold itself.
        private JsonConverter<T>? direct;
        private bool isResolved;

        public override Array NewArray(int length) => new T[length];

        public override void SetDefault(Array values, int row) => ((T?[])values)[row] = fallback;

        public override void Read(ref Utf8JsonReader reader, Array values, int row)
        {
            if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                ((T?[])values)[row] = ReadNested(ref reader);
                return;
            }

            try
            {
                ((T?[])values)[row] = reader.TokenType == JsonTokenType.Null && default(T) is null ? default : Convert(ref reader);
            }
            catch (Exception error) when (error is JsonException and not JsonValueException or InvalidOperationException or FormatException)
            {
                throw Mismatch(JsonValueException.Token(reader), error);
            }
        }

        private static JsonValueException Mismatch(string value, Exception cause) =>
            new($"This cannot be read as {TypeNames.Of(typeof(T))}.{(cause is JsonException ? "" : " " + cause.Message)}", value, cause);

        private T? ReadNested(ref Utf8JsonReader reader)
        {
            var start = reader;
            Exception failure;
            try
            {
                return Convert(ref reader);
            }
            catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
            {
                failure = error;
            }

            // Skipping tells JSON that is malformed, for which it throws, from JSON that only does not fit.
            reader = start;
            reader.Skip();
            throw failure as JsonValueException ?? Mismatch(JsonValueException.Token(start), failure);
        }

        private T? Convert(ref Utf8JsonReader reader)
        {
            if (!isResolved)
            {
                var converter = options.GetConverter(typeof(T));
                this.direct = converter is ScalarConverter<T> or BoundObjectConverter<T> or TextConverter ? (JsonConverter<T>)converter : null;
                isResolved = true;
            }

            return this.direct is { } direct ? direct.Read(ref reader, typeof(T), options) : JsonSerializer.Deserialize<T>(ref reader, options);
        }
    }
}
