using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Codecs;

namespace RddLinq.Formats.ObjectFiles.Rows;

/// <summary>How the row codec writes and reads the blocks of object files.</summary>
/// <param name="roots">For reading: the requested row type, and the types that the user allows besides.</param>
internal sealed class ObjectFilePolicy(params IEnumerable<Type> roots) : CodecPolicy
{
    private readonly StoredTypes types = new(roots);

    public override string Purpose => "saved in an object file";

    public override Layout Layout => PortableLayout.Instance;

    public override void WriteType(RowWriter writer, Type type)
    {
        StoredTypes.Write(writer, type);
        writer.WriteString(RowShape.Of(type));
    }

    public override Type ReadType(RowReader reader)
    {
        var type = types.Read(reader);
        RowShape.Check(reader.ReadString() ?? "", type);
        return type;
    }

    public override void Write(RowWriter writer, object value) => StandIns.Write(writer, value);

    public override object Read(RowReader reader) => StandIns.Read(reader);

    protected override bool Claims(Type type) => StandIns.Replaces(type);
}
