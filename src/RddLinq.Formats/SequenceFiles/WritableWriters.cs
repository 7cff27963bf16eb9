using System.Buffers;
using RddLinq.Execution.Naming;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>A Writable class, and how to serialise a value as it.</summary>
internal sealed record WritableWriter<T>(string ClassName, Action<ArrayBufferWriter<byte>, T> Write);

/// <summary>Which types are written as which of Hadoop's Writable classes.</summary>
internal static class WritableWriters
{
    /// <exception cref="NotSupportedException">No Writable stands for <typeparamref name="T"/>.</exception>
    public static WritableWriter<T> For<T>(bool variableLength) => (WritableWriter<T>)(object)(default(T) switch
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
        $"A SequenceFile cannot hold {TypeNames.Of(typeof(T))}. " +
        "Map it to string, byte[], int, long, short, sbyte, float, double, bool or NullWritable, or use SaveAsObjectFile."));

    private static void PutBytes(ArrayBufferWriter<byte> output, byte[] bytes)
    {
        output.PutBigEndian(bytes.Length);
        output.Write(bytes);
    }

    private static WritableWriter<T> As<T>(string name, Action<ArrayBufferWriter<byte>, T> write) => new(WritableReaders.Package + name, write);
}
