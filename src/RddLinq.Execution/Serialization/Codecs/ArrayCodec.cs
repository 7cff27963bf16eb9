using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>For arrays of any rank.</summary>
internal sealed class ArrayCodec<T>(Type type, Layout layout) : TypeCodec(type, layout)
{
    private readonly Slot<T> element = layout.SlotOf<T>();
    private readonly bool isVector = type.IsSZArray;

    /// <summary>All elements of an array whose element type is exactly <typeparamref name="T"/>.</summary>
    public static Span<T> Elements(object array) =>
        MemoryMarshal.CreateSpan(ref Unsafe.As<byte, T>(ref MemoryMarshal.GetArrayDataReference((Array)array)), ((Array)array).Length);

    public override void WriteHeader(RowWriter writer, object value)
    {
        var array = (Array)value;
        if (isVector)
        {
            writer.WriteCount(array.Length);
            return;
        }

        for (var dimension = 0; dimension < array.Rank; dimension++)
        {
            writer.WriteCount(array.GetLength(dimension));
            writer.WriteRaw(array.GetLowerBound(dimension));
        }
    }

    public override object Create(RowReader reader)
    {
        if (isVector)
        {
            return new T[reader.ReadLength(element.LeastBytes)];
        }

        var lengths = new int[Type.GetArrayRank()];
        var lowerBounds = new int[lengths.Length];
        long extent = 1;
        for (var dimension = 0; dimension < lengths.Length; dimension++)
        {
            lengths[dimension] = reader.ReadCount();
            lowerBounds[dimension] = reader.ReadRaw<int>();
            extent *= Math.Max(1, lengths[dimension]);
            if (extent > Array.MaxLength)
            {
                throw RowReader.Corrupt("an array is too large");
            }
        }

        reader.Promise(lengths.Contains(0) ? 0 : extent * element.LeastBytes);
        return Array.CreateInstanceFromArrayType(Type, lengths, lowerBounds);
    }

    public override void WriteBody(RowWriter writer, object value) => element.WriteRun(writer, Elements(value));

    public override void ReadBody(RowReader reader, object value) => element.ReadRun(reader, Elements(value));
}
