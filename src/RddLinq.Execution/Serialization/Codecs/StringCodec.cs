namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>For a string that is held as an object or an interface.</summary>
internal sealed class StringCodec(Layout layout) : TypeCodec(typeof(string), layout)
{
    public override void WriteHeader(RowWriter writer, object value) => writer.WriteString((string)value);

    public override object Create(RowReader reader) => reader.ReadString() ?? throw RowReader.Corrupt("a string is missing");
}
