using RddLinq.Execution.Naming;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.SequenceFiles;

internal delegate T WritableReader<out T>(ref ByteCursor cursor);

/// <summary>Which of Hadoop's Writable classes can be read as which types.</summary>
internal static class WritableReaders
{
    public const string Package = "org.apache.hadoop.io.";

    /// <exception cref="NotSupportedException">The class cannot be read as <typeparamref name="T"/>.</exception>
    public static WritableReader<T> For<T>(string className, bool customAsBytes)
    {
        var readers = Readers(className.StartsWith(Package, StringComparison.Ordinal) ? className[Package.Length..] : "");
        if (className == Package + nameof(NullWritable) && default(T) is null)
        {
            return (ref _) => default!;
        }

        if (readers.Length == 0 && customAsBytes)
        {
            readers = [As((ref ByteCursor cursor) => cursor.Take(cursor.Rest.Length).ToArray())];
        }

        return readers.OfType<WritableReader<T>>().FirstOrDefault() ?? throw new NotSupportedException(Refusal(className, readers, typeof(T)));
    }

    private static string Refusal(string className, Delegate[] readers, Type wanted)
    {
        var types = string.Join(" or ", readers.Select(reader => TypeNames.Of(reader.Method.ReturnType)));
        return readers.Length > 0
            ? $"{className}, which can be read as {types} but not as {TypeNames.Of(wanted)}"
            : $"the custom Writable class {className}, whose layout only its Java code knows. " +
                $"To get its bytes, read it as byte[] with {nameof(SequenceFileOptions.CustomWritablesAsBytes)}";
    }

    private static Delegate[] Readers(string name) => name switch
    {
        "Text" => TextOrBytes((ref ByteCursor cursor) => cursor.VInt()),
        "BytesWritable" => TextOrBytes((ref ByteCursor cursor) => cursor.BigEndian<int>()),
        "ByteWritable" => [As((ref ByteCursor cursor) => cursor.BigEndian<sbyte>()), .. Widened((ref ByteCursor cursor) => cursor.BigEndian<sbyte>())],
        "ShortWritable" => [As((ref ByteCursor cursor) => cursor.BigEndian<short>()), .. Widened((ref ByteCursor cursor) => cursor.BigEndian<short>())],
        "IntWritable" => Widened((ref ByteCursor cursor) => cursor.BigEndian<int>()),
        "VIntWritable" => Widened(ReadVInt32),
        "LongWritable" => [As((ref ByteCursor cursor) => cursor.BigEndian<long>())],
        "VLongWritable" => [As(HadoopBytes.VInt)],
        "FloatWritable" => [As(ReadFloat), As((ref ByteCursor cursor) => (double)ReadFloat(ref cursor))],
        "DoubleWritable" => [As((ref ByteCursor cursor) => BitConverter.Int64BitsToDouble(cursor.BigEndian<long>()))],
        "BooleanWritable" => [As((ref ByteCursor cursor) => cursor.Byte() != 0)],
        nameof(NullWritable) => [As((ref ByteCursor _) => default(NullWritable))],
        _ => [],
    };

    private static Delegate[] TextOrBytes(WritableReader<long> length) =>
        [As((ref ByteCursor cursor) => StrictUtf8.Decode(Prefixed(ref cursor, length))), As((ref ByteCursor cursor) => Prefixed(ref cursor, length).ToArray())];

    private static ReadOnlySpan<byte> Prefixed(scoped ref ByteCursor cursor, WritableReader<long> length)
    {
        var count = length(ref cursor);
        return cursor.Take(count);
    }

    private static Delegate[] Widened(WritableReader<int> read) => [read, As((ref ByteCursor cursor) => (long)read(ref cursor))];

    private static float ReadFloat(ref ByteCursor cursor) => BitConverter.Int32BitsToSingle(cursor.BigEndian<int>());

    private static int ReadVInt32(ref ByteCursor cursor) =>
        cursor.VInt() is var value && value == (int)value ? (int)value : throw BadValueException.DoesNotFit(value, typeof(int));

    private static WritableReader<T> As<T>(WritableReader<T> reader) => reader;
}
