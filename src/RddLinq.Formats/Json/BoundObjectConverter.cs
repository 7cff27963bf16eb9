using System.Linq.Expressions;
using System.Text.Json;
using System.Text.Json.Serialization;
using RddLinq.Formats.Binding;

namespace RddLinq.Formats.Json;

/// <summary>Reads nested objects by the same rules as rows.</summary>
internal sealed class BoundObjectConverter<T>(JsonSerializerOptions serializerOptions) : JsonConverter<T>
{
    private readonly JsonObjectReader members = new(typeof(T), serializerOptions);
    private readonly Func<Array[], T> create = Compile();

    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var values = Array.ConvertAll(members.Fields, field => field.NewArray(1));
        members.Read(ref reader, values, 0);
        return create(values);
    }

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => throw new NotSupportedException();

    private static Func<Array[], T> Compile()
    {
        var shape = RowBinding.For(typeof(T)).Shape;
        var values = Expression.Parameter(typeof(Array[]), "values");
        var arguments = shape.Fields.Select((field, i) => Expression.ArrayIndex(
            Expression.Convert(Expression.ArrayIndex(values, Expression.Constant(i)), field.Type.MakeArrayType()), Expression.Constant(0)));
        return Expression.Lambda<Func<Array[], T>>(Expression.Invoke(shape.Construct, arguments), values).Compile();
    }
}
