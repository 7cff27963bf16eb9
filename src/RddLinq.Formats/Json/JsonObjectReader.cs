using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using RddLinq.Execution.Naming;
using RddLinq.Formats.Binding;

namespace RddLinq.Formats.Json;

/// <summary>Reads an object's members into the fields of a <see cref="RowBinding"/>. It is safe across threads.</summary>
internal sealed class JsonObjectReader
{
    private const int MostNamesKept = 512;
    private const int Unseen = int.MaxValue;

    private readonly RowBinding binding;
    private readonly string[] names;

    /// <summary>The names met so far, in the order met, which is the order in which the next object most likely has them.</summary>
    private KnownName[] known = [];

    public JsonObjectReader(Type type, JsonSerializerOptions options)
    {
        binding = RowBinding.For(type);
        var members = RowMembers.Of(type).ToDictionary(member => member.Name);
        names = [.. binding.Shape.Fields.Zip(binding.Fields, (parameter, field) =>
            members.GetValueOrDefault(parameter.Name!)?.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? field.Column)];
        Fields = [.. binding.Fields.Select(field => JsonField.Create(field.Type, field.Default, options))];
    }

    public JsonField[] Fields { get; }

    /// <param name="reader">At the start of the object.</param>
    /// <param name="columns">An array for each field that is wanted, and null for each other.</param>
    /// <param name="row">Where in the arrays the values go.</param>
    public void Read(ref Utf8JsonReader reader, Array?[] columns, int row)
    {
        if (reader.TokenType == JsonTokenType.StartArray && binding.IsPositional)
        {
            ReadItems(ref reader, columns, row);
            return;
        }

        if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw new JsonValueException($"{TypeNames.Of(binding.Shape.Construct.ReturnType)} is read from an object.", JsonValueException.Token(reader));
        }

        Span<int> distances = stackalloc int[Fields.Length];
        distances.Fill(Unseen);
        JsonValueException?[]? errors = null;
        var (isRow, isAnyMatched, list) = (reader.CurrentDepth == 0, false, (string?)null);
        for (var guess = 0; reader.Read() && reader.TokenType == JsonTokenType.PropertyName;)
        {
            var name = Find(ref reader, ref guess);
            reader.Read();
            isAnyMatched |= name.Field >= 0;
            list ??= isRow && !isAnyMatched && StartsListOfObjects(reader) ? name.Text : null;
            if (name.Field < 0 || columns[name.Field] is not { } values || name.Distance > distances[name.Field])
            {
                reader.Skip();
                continue;
            }

            // An error waits, since a name that matches better may follow, as id follows _id.
            var error = name.Distance == distances[name.Field] ? Repeated(ref reader) : TryRead(Fields[name.Field], ref reader, values, row);
            distances[name.Field] = name.Distance;
            if (error is not null || errors is not null)
            {
                (errors ??= new JsonValueException[Fields.Length])[name.Field] = error?.Inside(name.Text);
            }
        }

        if (list is not null && !isAnyMatched)
        {
            throw new JsonValueException(
                "No member of this object belongs to the row type. " +
                $"If the rows are in '{list}', read it as a type with a list of that name, and use SelectMany.");
        }

        if (errors?.FirstOrDefault(error => error is not null) is { } first)
        {
            throw first;
        }

        for (var i = 0; i < distances.Length; i++)
        {
            if (distances[i] == Unseen && columns[i] is { } values)
            {
                FillMissing(i, values, row);
            }
        }
    }

    private static bool StartsListOfObjects(Utf8JsonReader ahead) =>
        ahead.TokenType == JsonTokenType.StartArray && ahead.Read() && ahead.TokenType == JsonTokenType.StartObject;

    private static JsonValueException Repeated(ref Utf8JsonReader reader)
    {
        var error = new JsonValueException("The object has more than one member of this name.", JsonValueException.Token(reader));
        reader.Skip();
        return error;
    }

    private static JsonValueException? TryRead(JsonField field, ref Utf8JsonReader reader, Array values, int row)
    {
        try
        {
            field.Read(ref reader, values, row);
            return null;
        }
        catch (JsonValueException error)
        {
            return error;
        }
    }

    private void ReadItems(ref Utf8JsonReader reader, Array?[] columns, int row)
    {
        var count = 0;
        for (; reader.Read() && reader.TokenType != JsonTokenType.EndArray; count++)
        {
            if (columns.ElementAtOrDefault(count) is not { } values)
            {
                reader.Skip();
            }
            else if (TryRead(Fields[count], ref reader, values, row) is { } error)
            {
                throw error.Inside(names[count]);
            }
        }

        if (count != Fields.Length)
        {
            throw new JsonValueException($"The array has {count} items, but the tuple has {Fields.Length}.");
        }
    }

    private void FillMissing(int field, Array values, int row)
    {
        if (binding.Fields[field] is { IsOptional: false, AllowsNull: false } || binding.IsPositional)
        {
            var error = new JsonValueException("The object has no such member. Name it with [ColumnName], or make it nullable if it may be absent.");
            throw error.Inside(names[field]);
        }

        Fields[field].SetDefault(values, row);
    }

    private KnownName Find(ref Utf8JsonReader reader, ref int guess)
    {
        var known = this.known;
        for (var tried = 0; tried < known.Length; tried++)
        {
            guess = guess < known.Length ? guess : 0;
            if (known[guess++] is var candidate && reader.ValueSpan.SequenceEqual(candidate.Raw))
            {
                return candidate;
            }
        }

        var text = reader.GetString()!;
        var field = ColumnNames.Find(text, names);
        var name = new KnownName(reader.ValueSpan.ToArray(), text, field, field < 0 ? 0 : ColumnNames.Distance(text, names[field]));

        // Threads may overwrite each other's additions, which only means looking a name up again.
        this.known = known.Length < MostNamesKept ? [.. known, name] : known;
        return name;
    }

    private sealed record KnownName(byte[] Raw, string Text, int Field, int Distance);
}
