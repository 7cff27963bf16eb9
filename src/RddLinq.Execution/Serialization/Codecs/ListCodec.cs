using System.Runtime.InteropServices;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>Leaves out a list's spare capacity.</summary>
internal sealed class ListCodec<T>(Type type, Layout layout) : TypeCodec(type, layout)
{
    private readonly Slot<T> element = layout.SlotOf<T>();

    public override object Create(RowReader reader) => new List<T>();

    public override void WriteBody(RowWriter writer, object value)
    {
        var items = CollectionsMarshal.AsSpan((List<T>)value);
        writer.Check(element, value);
        writer.WriteCount(items.Length);
        element.WriteRun(writer, items);
    }

    public override void ReadBody(RowReader reader, object value)
    {
        var list = (List<T>)value;
        list.Capacity = reader.ReadLength(element.LeastBytes);
        CollectionsMarshal.SetCount(list, list.Capacity);
        element.ReadRun(reader, CollectionsMarshal.AsSpan(list));
    }
}
