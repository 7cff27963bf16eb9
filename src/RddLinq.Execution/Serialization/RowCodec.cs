using System.Buffers;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization;

/// <summary>
/// Turns rows into bytes and back, field by field and without running constructors. Shared references and cycles
/// survive inside a row, but not between rows.
/// </summary>
internal static class RowCodec
{
    /// <summary>Appends bytes that decode without those of any other call.</summary>
    /// <exception cref="NotSupportedException">A row holds something that cannot be restored and that the policy does not claim.</exception>
    public static void Encode<T>(ReadOnlySpan<T> rows, IBufferWriter<byte> output, CodecPolicy policy)
    {
        using var writer = new RowWriter(output, policy);
        writer.WriteRows(rows);
    }

    /// <summary>Reads what one call of <see cref="Encode"/> wrote; <paramref name="rows"/> must have the same length.</summary>
    /// <exception cref="InvalidDataException">The bytes do not hold exactly that many rows.</exception>
    public static void Decode<T>(ReadOnlyMemory<byte> bytes, Span<T> rows, CodecPolicy policy)
    {
        using var reader = new RowReader(bytes, policy);
        reader.ReadRows(rows);
    }

    /// <summary>A deep copy. Whatever is immutable is shared with the original, as are comparers.</summary>
    /// <exception cref="NotSupportedException">The value holds something that cannot be copied.</exception>
    public static T Copy<T>(T value)
    {
        if (!RuntimeHelpers.IsReferenceOrContainsReferences<T>() || value is null || TypeFacts.IsImmutable(value.GetType()))
        {
            return value;
        }

        var policy = new CopyPolicy();
        var bytes = new ArrayBufferWriter<byte>();
        T copy = default!;
        Encode(new ReadOnlySpan<T>(in value), bytes, policy);
        Decode(bytes.WrittenMemory, new Span<T>(ref copy), policy);
        return copy;
    }

    private sealed class CopyPolicy : HandlePolicy
    {
        public override string Purpose => "copied";

        protected override bool Claims(Type type) => TypeFacts.IsService(type) || TypeFacts.IsImmutable(type);
    }
}
