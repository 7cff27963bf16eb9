using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization;

/// <summary>Keeps types and claimed objects in a list, and writes their places in it. Readers may run beside writers.</summary>
internal abstract class HandlePolicy : CodecPolicy
{
    private readonly Lock gate = new();

    // Recent handles by hash code, so that an object which many rows share is usually listed once.
    private readonly int[] recent = new int[256];
    private object?[] objects = new object?[8];
    private int count;

    /// <summary>How many references the policy holds.</summary>
    public int HandleCount => Volatile.Read(ref count);

    public sealed override void WriteType(RowWriter writer, Type type) => Write(writer, type);

    public sealed override Type ReadType(RowReader reader) => Read(reader) as Type ?? throw RowReader.Corrupt("a handle is not that of a type");

    public sealed override void Write(RowWriter writer, object value) => writer.WriteCount(HandleOf(value));

    public sealed override object Read(RowReader reader)
    {
        var handle = reader.ReadCount();
        var objects = Volatile.Read(ref this.objects);
        return (handle < objects.Length ? objects[handle] : null) ?? throw RowReader.Corrupt("a handle is unknown");
    }

    private int HandleOf(object value)
    {
        lock (gate)
        {
            ref var recent = ref this.recent[RuntimeHelpers.GetHashCode(value) & (this.recent.Length - 1)];
            if (objects[recent] == value)
            {
                return recent;
            }

            if (count == objects.Length)
            {
                var larger = new object?[checked(count * 2)];
                objects.CopyTo(larger, 0);
                Volatile.Write(ref objects, larger);
            }

            objects[count] = value;
            return recent = count++;
        }
    }
}
