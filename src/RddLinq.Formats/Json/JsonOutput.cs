using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Output;

namespace RddLinq.Formats.Json;

/// <summary>Writes a row to a line, alone or inside one array.</summary>
internal sealed class JsonOutput<T> : OutputFormat<T>
{
    private const int BufferSize = 64 << 10;

    private readonly bool asArray;

    /// <exception cref="NotSupportedException">The rows are groups.</exception>
    public JsonOutput(bool asArray)
    {
        if (TypeFacts.DefinitionOf(typeof(T)) == typeof(IGrouping<,>))
        {
            throw new NotSupportedException("A group would lose its key as a JSON array. Select its key and its rows as members.");
        }

        this.asArray = asArray;
    }

    public override string Extension => ".json";

    public override void Write(Stream output, IEnumerable<Batch<T>> rows, TaskContext task)
    {
        var contract = (JsonTypeInfo<T>)JsonContracts.Writing.GetTypeInfo(typeof(T));
        var buffer = new ArrayBufferWriter<byte>(BufferSize);
        using var writer = new Utf8JsonWriter(buffer, new JsonWriterOptions { Encoder = JsonContracts.Writing.Encoder });
        var isEmpty = true;
        foreach (var row in rows.Rows())
        {
            buffer.Write(!asArray ? [] : isEmpty ? "[\n"u8 : ",\n"u8);
            writer.Reset();
            JsonSerializer.Serialize(writer, row, contract);
            buffer.Write(asArray ? [] : "\n"u8);
            isEmpty = false;
            if (buffer.WrittenCount >= BufferSize)
            {
                output.Write(buffer.WrittenSpan);
                buffer.ResetWrittenCount();
            }
        }

        buffer.Write(!asArray ? [] : isEmpty ? "[\n]\n"u8 : "\n]\n"u8);
        output.Write(buffer.WrittenSpan);
    }
}
