using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Compression;
using RddLinq.Formats.ObjectFiles.Rows;
using RddLinq.Formats.Output;

namespace RddLinq.Formats.ObjectFiles;

/// <summary>Writes object files. Each block is compressed by itself, so that the file can still be split.</summary>
/// <param name="codec">Compresses the rows.</param>
/// <param name="blockSize">Roughly how much memory the rows of one block take.</param>
internal sealed class ObjectFileOutput<T>(CompressionCodec codec = CompressionCodec.None, int blockSize = 512 << 10) : OutputFormat<T>
{
    public override string Extension => ".objects";

    public override bool CompressesItself => true;

    public override void Write(Stream output, IEnumerable<Batch<T>> rows, TaskContext task)
    {
        using var compressor = new BlockCompressor(task.Cancellation);
        var (file, policy, bytes) = (new BlockWriter(output, compressor), new ObjectFilePolicy(), new ArrayBufferWriter<byte>());
        List<T> pending = [];
        long pendingSize = 0;

        // Encoding no rows refuses a struct that no row could be saved of, before the query runs.
        RowCodec.Encode<T>([], bytes, policy);
        file.Write(BlockKind.Shape, Encoding.UTF8.GetBytes(RowShape.Of(typeof(T))));
        foreach (var batch in rows)
        {
            foreach (ref readonly var row in batch.Span)
            {
                pending.Add(row);
                pendingSize += Unsafe.SizeOf<T>() + RowSize<T>.Held(in row, KeptTypes.None);
                if (pending.Count == Block.MaxRows || pendingSize >= blockSize)
                {
                    WritePending();
                }
            }
        }

        if (pending.Count > 0)
        {
            WritePending();
        }

        file.Write(BlockKind.End, []);

        void WritePending()
        {
            bytes.ResetWrittenCount();
            RowCodec.Encode<T>(CollectionsMarshal.AsSpan(pending), bytes, policy);
            file.Write(BlockKind.Rows, bytes.WrittenSpan, pending.Count, codec);
            pending.Clear();
            pendingSize = 0;
        }
    }
}
