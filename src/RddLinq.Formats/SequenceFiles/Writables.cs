using System.Buffers;
using RddLinq.Execution.Naming;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.SequenceFiles;

internal delegate T WritableReader<out T>(ref ByteCursor cursor);

/// <summary>A Writable class, and how to serialise a value as it.</summary>
internal sealed record WritableWriter<T>(string ClassName, Action<ArrayBufferWriter<byte>, T> Write);

/// <summary>Which of Hadoop's Writable classes stand for which types.</summary>
internal static class Writables
{
    private const string Package = "org.apache.hadoop.io.";

    /// <exception cref="NotSupportedException">The class cannot be read as <typeparamref name="T"/>.</exception>
    public static WritableReader<T> Reader<T>(string className, bool customAsBytes)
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

        return Array.Find(readers, reader => reader is WritableReader<T>) as WritableReader<T> ?? throw new NotSupportedException(readers.Length == 0
            ? $"the custom Writable class {className}, whose layout only its Java code knows. To get its bytes, read it as byte[] with {nameof(SequenceFileOptions.CustomWritablesAsBytes)}"
            : $"{className}, which can be read as {string.Join(" or ", readers.Select(reader => TypeNames.Of(reader.Method.ReturnType)))} but not as {TypeNames.Of(typeof(T))}");
    }

    /// <exception cref="NotSupportedException">No Writable stands for <typeparamref name="T"/>.</exception>
    public static WritableWriter<T> Writer<T>(bool variableLength) => (WritableWriter<T>)(object)(default(T) switch
    {
        _ when typeof(T) == typeof(string) => As<string>("Text", HadoopBytes.PutText),
        _ when typeof(T) == typeof(byte[]) => As<byte[]>("BytesWritable", PutBytes),
        int when variableLength => As<int>("VIntWritable", (output, value) => output.PutVInt(value)),
        long when variableLength => As<long>("VLongWritable", HadoopBytes.PutVInt),
        sbyte => As<sbyte>("ByteWritable", HadoopBytes.PutBigEndian),
        short => As<short>("ShortWritable", HadoopBytes.PutBigEndian),
        int => As<int>("IntWritable", HadoopBytes.PutBigEndian),
        long => As<long>("LongWritable", HadoopBytes.PutBigEndian),
        float => As<float>("FloatWritable", (output, value) => output.PutBigEndian(BitConverter.SingleToInt32Bits(value))),
        double => As<double>("DoubleWritable", (output, value) => output.PutBigEndian(BitConverter.DoubleToInt64Bits(value))),
        bool => As<bool>("BooleanWritable", ByteWriting.Put),
        NullWritable => As<NullWritable>(nameof(NullWritable), (_, _) => { }),
        _ => (object?)null,
    } ?? throw new NotSupportedException(
        $"A SequenceFile cannot hold {TypeNames.Of(typeof(T))}. Map it to string, byte[], int, long, short, sbyte, float, double, bool or NullWritable, or use SaveAsObjectFile."));

    private static Delegate[] Readers(string name) => name switch
    {
        "Text" => TextOrBytes((ref ByteCursor cursor) => cursor.VInt()),
        "BytesWritable" => TextOrBytes((ref ByteCursor cursor) => cursor.BigEndian<int>()),
        "ByteWritable" => [As((ref ByteCursor cursor) => cursor.BigEndian<sbyte>()), .. Widened((ref ByteCursor cursor) => cursor.BigEndian<sbyte>())],
        "ShortWritable" => [As((ref ByteCursor cursor) => cursor.BigEndian<short>()), .. Widened((ref ByteCursor cursor) => cursor.BigEndian<short>())],
        "IntWritable" => Widened((ref ByteCursor cursor) => cursor.BigEndian<int>()),
        "VIntWritable" => Widened(
            (ref ByteCursor cursor) => cursor.VInt() is var value && value == (int)value ? (int)value : throw BadValueException.DoesNotFit(value, typeof(int))),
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

    private static void PutBytes(ArrayBufferWriter<byte> output, byte[] bytes)
    {
        output.PutBigEndian(bytes.Length);
        output.Write(bytes);
    }

    private static WritableReader<T> As<T>(WritableReader<T> reader) => reader;

    private static WritableWriter<T> As<T>(string name, Action<ArrayBufferWriter<byte>, T> write) => new(Package + name, write);
}
