using System.Text;

namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>
/// A Thrift struct, the form of footers and page headers: fields by the ids of parquet.thrift. A value is a bool, sbyte, int,
/// long, byte array, struct, or object array of those.
/// </summary>
internal sealed class ThriftStruct
{
    private readonly List<(int Id, object Value)> fields = [];

    public IReadOnlyList<(int Id, object Value)> Fields => fields;

    /// <summary>Setting null leaves the field out.</summary>
    public object? this[int id]
    {
        get
        {
            foreach (var each in fields)
            {
                if (each.Id == id)
                {
                    return each.Value;
                }
            }

            return null;
        }

        set
        {
            if (value is not null)
            {
                fields.Add((id, value is string text ? Encoding.UTF8.GetBytes(text) : value));
            }
        }
    }

    public T Required<T>(int id) => this[id] is T value ? value : throw Malformed();

    /// <summary>A required count, size or offset.</summary>
    public int Size(int id) => this[id] is int value and >= 0 ? value : throw Malformed();

    /// <inheritdoc cref="Size"/>
    public long LongSize(int id) => this[id] is long value and >= 0 ? value : throw Malformed();

    public string? Text(int id) => this[id] is byte[] bytes ? Encoding.UTF8.GetString(bytes) : null;

    public ThriftStruct[] Structs(int id) => Array.ConvertAll(Required<object[]>(id), item => item as ThriftStruct ?? throw Malformed());

    private static InvalidDataException Malformed() => new("its metadata lacks a required field, or has an impossible value in one");
}
