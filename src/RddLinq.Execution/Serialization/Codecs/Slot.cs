using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization.Codecs;

internal delegate void SlotWriter<T>(RowWriter writer, in T value);

internal delegate void SlotReader<T>(RowReader reader, ref T value);

/// <summary>Writes and reads a place declared as <typeparamref name="T"/>: a row, or an element of a collection.</summary>
internal sealed class Slot<T>(Layout layout)
{
    public bool IsRaw { get; } = layout.IsRaw(typeof(T));

    public string? Refusal { get; } = layout.RefusalOfMember(typeof(T));

    public int LeastBytes => IsRaw ? Unsafe.SizeOf<T>() : 1;

    public SlotWriter<T> Write => field ??= CodecEmitter.Writing(layout, typeof(T).MakeByRefType()).Slot<SlotWriter<T>>(typeof(T));

    public SlotReader<T> Read => field ??= CodecEmitter.Reading(layout, typeof(T).MakeByRefType()).Slot<SlotReader<T>>(typeof(T));

    public void WriteRun(RowWriter writer, ReadOnlySpan<T> values)
    {
        if (IsRaw)
        {
            writer.WriteRawRun(values);
            return;
        }

        var write = Write;
        foreach (ref readonly var value in values)
        {
            write(writer, in value);
        }
    }

    public void ReadRun(RowReader reader, Span<T> values)
    {
        if (IsRaw)
        {
            reader.ReadRawRun(values);
            return;
        }

        var read = Read;
        foreach (ref var value in values)
        {
            read(reader, ref value);
        }
    }
}
