using RddLinq.Execution.Serialization;

namespace RddLinq.Execution.Tests.Serialization;

/// <summary>Keeps nothing in memory, so whatever comes back went through the bytes.</summary>
internal class ByNamePolicy : CodecPolicy
{
    public override void WriteType(RowWriter writer, Type type) => writer.WriteString(type.AssemblyQualifiedName);

    public override Type ReadType(RowReader reader) => Type.GetType(reader.ReadString()!, throwOnError: true)!;
}
