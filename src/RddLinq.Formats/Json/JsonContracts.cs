using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Cells;

namespace RddLinq.Formats.Json;

/// <summary>Decides who reads and writes each type: the rules of row binding, or System.Text.Json's own.</summary>
internal static class JsonContracts
{
    private static readonly ConcurrentDictionary<(bool? DayFirst, string? DateFormat), JsonSerializerOptions> Readers = [];

    public static JsonSerializerOptions Writing { get; } = new()
    {
        IncludeFields = true,
        MaxDepth = JsonOptions.LargestDepth,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { ApplyColumnNames } },
        Converters = { new EnumNames(), new BigIntegerWriter(), new CsvRowWriter() },
    };

    public static JsonSerializerOptions Reading(JsonOptions options) => Readers.GetOrAdd((options.DayFirst, options.DateFormat), static key =>
    {
        var reading = new JsonSerializerOptions(Writing)
        {
            PropertyNameCaseInsensitive = true,
            AllowTrailingCommas = true,
            ReadCommentHandling = JsonCommentHandling.Skip,
        };
        reading.Converters.Insert(0, new ReadingConverters(key.DayFirst, key.DateFormat));
        reading.MakeReadOnly();
        return reading;
    });

    /// <summary>Whether objects of this type are read through its <see cref="RowBinding"/>.</summary>
    public static bool IsBound(Type type) =>
        RowMembers.IsTuple(type)
            ? type.GenericTypeArguments.Length <= RowMembers.TupleRest
            : !RowMembers.IsSingleValue(type) && !type.IsAbstract && !RowMembers.IsInSystemNamespace(type) && !IsCustomized(type);

    /// <summary>A type that instructs System.Text.Json, beyond naming its members, gets what it asks for.</summary>
    /// <remarks>A base class or an interface may name it as one of its derived types.</remarks>
    private static bool IsCustomized(Type type) =>
        type.GetMembers(BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static)
            .Concat(TypeFacts.Lineage(type)).Concat(type.GetInterfaces())
            .SelectMany(member => member.GetCustomAttributes<JsonAttribute>())
            .Any(attribute => attribute is not JsonPropertyNameAttribute);

    private static void ApplyColumnNames(JsonTypeInfo contract)
    {
        foreach (var property in contract.Kind == JsonTypeInfoKind.Object ? contract.Properties : [])
        {
            if (property.AttributeProvider is MemberInfo member)
            {
                property.Name = member.IsDefined(typeof(JsonPropertyNameAttribute)) ? property.Name : RowMembers.ColumnOf(contract.Type, member);
                property.Get = ColumnNames.IsIgnored(member) ? null : property.Get;
            }
        }
    }

    private sealed class ReadingConverters(bool? dayFirst, string? dateFormat) : JsonConverterFactory
    {
        public override bool CanConvert(Type typeToConvert) =>
            IsBound(typeToConvert)
            || ((Nullable.GetUnderlyingType(typeToConvert) ?? typeToConvert) is var plain
                && RowMembers.IsSingleValue(plain) && CellParsers.Supports(plain) && !IsCustomized(plain));

        public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
            typeToConvert == typeof(string) ? new TextConverter()
            : IsBound(typeToConvert) ? Generic.New<JsonConverter>(typeof(BoundObjectConverter<>), [typeToConvert], options)
            : Generic.New<JsonConverter>(typeof(ScalarConverter<>), [typeToConvert], dayFirst, dateFormat);
    }

    private sealed class EnumNames : JsonConverterFactory
    {
        public override bool CanConvert(Type typeToConvert) => typeToConvert.IsEnum && !typeToConvert.IsDefined(typeof(JsonConverterAttribute));

        public override JsonConverter? CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
            new JsonStringEnumConverter().CreateConverter(typeToConvert, options);
    }

    private abstract class WriteOnly<T> : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => throw new NotSupportedException();
    }

    // Left alone, these would be written as their properties.
    private sealed class BigIntegerWriter : WriteOnly<BigInteger>
    {
        public override void Write(Utf8JsonWriter writer, BigInteger value, JsonSerializerOptions options) =>
            writer.WriteRawValue(value.ToString(CultureInfo.InvariantCulture));
    }

    private sealed class CsvRowWriter : WriteOnly<CsvRow>
    {
        public override void Write(Utf8JsonWriter writer, CsvRow value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.Columns.Zip(value.Cells).ToDictionary(), options);
    }
}
