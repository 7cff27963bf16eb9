using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization;

/// <summary>Keeps types and claimed objects in a list, and writes their places in it. Readers may run beside writers.</summary>
internal abstract class HandlePolicy : CodecPolicy
{
    private readonly Lock _gate = new();

    // Recent handles by hash code, so that an object which many rows share is usually listed once.
    private readonly int[] _recent = new int[256];
    private object?[] _objects = new object?[8];
    private int _count;

    /// <summary>How many references the policy holds.</summary>
    public int HandleCount => Volatile.Read(ref _count);

    public sealed override void WriteType(RowWriter writer, Type type) => Write(writer, type);

    public sealed override Type ReadType(RowReader reader) => Read(reader) as Type ?? throw RowReader.Corrupt("a handle is not that of a type");

    public sealed override void Write(RowWriter writer, object value) => writer.WriteCount(HandleOf(value));

    public sealed override object Read(RowReader reader)
    {
        var handle = reader.ReadCount();
        var objects = Volatile.Read(ref _objects);
        return (handle < objects.Length ? objects[handle] : null) ?? throw RowReader.Corrupt("a handle is unknown");
    }

    private int HandleOf(object value)
    {
        lock (_gate)
        {
            ref var recent = ref _recent[RuntimeHelpers.GetHashCode(value) & (_recent.Length - 1)];
            if (_objects[recent] == value)
            {
                return recent;
            }

            if (_count == _objects.Length)
            {
                var larger = new object?[checked(_count * 2)];
                _objects.CopyTo(larger, 0);
                Volatile.Write(ref _objects, larger);
            }

            _objects[_count] = value;
            return recent = _count++;
        }
    }
}
