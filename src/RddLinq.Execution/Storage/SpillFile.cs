using System.Buffers;
using System.IO.Hashing;
using Microsoft.Win32.SafeHandles;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>Where a run of rows lies in a <see cref="SpillFile"/>.</summary>
internal readonly record struct SpillExtent(long Offset, int Length, ulong Checksum);

/// <summary>A spill file does not hold what was written to it. The rows must be computed again.</summary>
internal sealed class CorruptSpillException(string message, Exception? cause = null) : IOException(message, cause);

/// <summary>An append-only file of checksummed runs of rows, with one writer and any number of readers.</summary>
internal sealed class SpillFile : IDisposable
{
    private const int WriteBufferBytes = 128 << 10;

    private readonly SpillFolder folder;
    private readonly string path;
    private readonly SpillPolicy policy;
    private readonly TaskMetrics owner;
    private SafeFileHandle? handle;
    private ArrayBufferWriter<byte>? unwritten;
    private long length;

    /// <param name="owner">Is charged for what is written outside any scheduled task.</param>
    public SpillFile(SpillFolder folder, KeptTypes kept, TaskMetrics owner)
    {
        (this.folder, this.owner) = (folder, owner);
        policy = new SpillPolicy(kept);
        try
        {
            (path, handle) = folder.CreateFile();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotWrite(error);
        }
    }

    /// <summary>The rows can be read after the next <see cref="Flush"/>.</summary>
    public SpillExtent Append<T>(ReadOnlySpan<T> rows)
    {
        unwritten ??= new();
        var start = unwritten.WrittenCount;
        RowCodec.Encode(rows, unwritten, policy);
        var bytes = unwritten.WrittenSpan[start..];
        var extent = new SpillExtent(length + start, bytes.Length, XxHash3.HashToUInt64(bytes));
        if (unwritten.WrittenCount >= WriteBufferBytes)
        {
            Write(unwritten);
        }

        return extent;
    }

    public void Flush()
    {
        if (unwritten is not null)
        {
            Write(unwritten);
            unwritten = null;
        }
    }

    public void Read<T>(SpillExtent extent, Span<T> rows)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(extent.Length);
        try
        {
            var bytes = buffer.AsMemory(0, extent.Length);
            if (!TryFill(bytes.Span, extent.Offset) || XxHash3.HashToUInt64(bytes.Span) != extent.Checksum)
            {
                throw new CorruptSpillException($"The spill file {path} is cut short or damaged at byte {extent.Offset}.");
            }

            RowCodec.Decode(bytes, rows, policy);
            TaskContext.Current?.HasReadSpill = true;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>Takes the file out of its folder. Its space is freed when it is disposed of or collected.</summary>
    public void Unlist()
    {
        handle ??= SpillFolder.Open(path);
        folder.Unlist(path);
    }

    public void Dispose()
    {
        handle?.Dispose();
        folder.Unlist(path);
    }

    private bool TryFill(Span<byte> bytes, long offset)
    {
        try
        {
            using var opened = handle is null ? SpillFolder.Open(path) : null;
            for (int read; bytes.Length > 0 && (read = RandomAccess.Read(opened ?? handle!, bytes, offset)) > 0; offset += read)
            {
                bytes = bytes[read..];
            }

            return bytes.IsEmpty;
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or UnauthorizedAccessException)
        {
            throw new CorruptSpillException($"The spill file {path} cannot be read: {error.Message}", error);
        }
    }

    private void Write(ArrayBufferWriter<byte> bytes)
    {
        try
        {
            folder.BeforeWrite?.Invoke(bytes.WrittenCount);
            using var opened = handle is null ? SpillFolder.Open(path) : null;
            RandomAccess.Write(opened ?? handle!, bytes.WrittenSpan, length);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new CorruptSpillException($"The spill file {path} was removed while it was being written.", error);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            throw CannotWrite(error);
        }

        length += bytes.WrittenCount;
        folder.CountWritten(bytes.WrittenCount);
        (TaskContext.Current?.Metrics ?? owner).BytesSpilled += bytes.WrittenCount;
        bytes.ResetWrittenCount();
    }

    private IOException CannotWrite(Exception error) => new(
        $"The query needs more than its memory limit, and its rows cannot be spilled to {folder.Parent}: {error.Message.TrimEnd('.')}. "
        + "If the disk is full, free some space; or point TempDirectory at another disk, or raise MemoryLimit.",
        error);
}
