using System.Globalization;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Compression;
using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Output;

/// <summary>Writes the files of an output that is not yet committed. It is plain data, so it can be sent to a worker.</summary>
/// <param name="Format">What the files hold.</param>
/// <param name="Codec">Compresses each whole file.</param>
/// <param name="Staged">The folder, or the single file, that the commit moves into place.</param>
internal sealed record PartWriter<T>(OutputFormat<T> Format, CompressionCodec Codec, string Staged)
{
    private const int BufferSize = 64 << 10;
    private const int FewestDigits = 5;

    /// <summary>Every number has the same width, so that name order is partition order.</summary>
    /// <param name="index">The partition.</param>
    /// <param name="partCount">How many there are, which is known only at the commit.</param>
    public string PartName(int index, int partCount = 1)
    {
        var digits = Math.Max(FewestDigits, (partCount - 1).ToString(CultureInfo.InvariantCulture).Length);
        return $"part-{index.ToString(CultureInfo.InvariantCulture).PadLeft(digits, '0')}{Format.Extension}{Codecs.Suffix(Codec)}";
    }

    /// <summary>Safe to repeat, even while an earlier attempt still runs: a part gets its name only once it is whole.</summary>
    public void WritePart(int index, IEnumerable<Batch<T>> rows, TaskContext task) => Write(Path.Combine(Staged, PartName(index)), rows, task);

    public void WriteSingleFile(IEnumerable<Batch<T>> rows, TaskContext task) => Write(Staged, rows, task);

    private static IEnumerable<Batch<T>> Cancellable(IEnumerable<Batch<T>> rows, CancellationToken cancellation)
    {
        foreach (var batch in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            yield return batch;
        }
    }

    // Attempts lie beside the staged output, so one that is abandoned is never committed with it.
    private void Write(string path, IEnumerable<Batch<T>> rows, TaskContext task)
    {
        var attempt = Path.Combine(Path.GetDirectoryName(Staged)!, $"_attempt-{Guid.NewGuid():N}");
        using (var file = new FileStream(attempt, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, BufferSize))
        {
            using (var compressed = Codec == CompressionCodec.None ? null : Codecs.Compress(file, Codec))
            {
                Format.Write(compressed is null ? file : new CancellableStream(compressed, task.Cancellation), Cancellable(rows, task.Cancellation), task);
            }

            file.Flush(flushToDisk: true);
        }

        File.Move(attempt, path, overwrite: true);
    }
}
