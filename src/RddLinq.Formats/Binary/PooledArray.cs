using System.Buffers;
using System.Runtime.CompilerServices;

namespace RddLinq.Formats.Binary;

/// <summary>Scratch space from the shared pool.</summary>
internal sealed class PooledArray<T> : IDisposable
{
    private T[] array = [];

    /// <summary>Room for <paramref name="length"/> items. It ends the life of the room that was handed out before.</summary>
    public ArraySegment<T> Reserve(int length)
    {
        if (array.Length < length)
        {
            Dispose();
            array = ArrayPool<T>.Shared.Rent(length);
        }

        return new ArraySegment<T>(array, 0, length);
    }

    public void Dispose()
    {
        ArrayPool<T>.Shared.Return(array, RuntimeHelpers.IsReferenceOrContainsReferences<T>());
        array = [];
    }
}
