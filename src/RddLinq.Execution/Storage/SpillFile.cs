using System.Buffers;
using System.IO.Hashing;
using Microsoft.Win32.SafeHandles;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>Where a run of rows lies in a <see cref="SpillFile"/>.</summary>
internal readonly record struct SpillExtent(long Offset, int Length, ulong Checksum);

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
    private Pressure? pressure;
    private long length;

    /// <param name="owner">Is charged for what is written outside any scheduled task.</param>
    public SpillFile(SpillFolder folder, KeptTypes kept, TaskMetrics owner, bool isNamed)
    {
        (this.folder, this.owner) = (folder, owner);
        policy = new SpillPolicy(kept);
        try
        {
            (path, handle) = folder.CreateFile();
            if (!isNamed)
            {
                handle ??= SpillFolder.Open(path);
                folder.Unlist(path);
            }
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
        using var buffer = Load(extent);
        RowCodec.Decode(buffer.Memory[..extent.Length], rows, policy);
        TaskContext.Current?.HasReadSpill = true;
    }

    public bool IsIntact(SpillExtent extent)
    {
        try
        {
            Load(extent).Dispose();
            return true;
        }
        catch (CorruptSpillException)
        {
            return false;
        }
    }

    /// <summary>Tells the garbage collector how much space hangs on it, so that such files do not pile up in a process that allocates little.</summary>
    public void LeaveToCollector(Leftovers? leftovers)
    {
        pressure ??= new Pressure(Math.Clamp(length, 1, int.MaxValue));
        leftovers?.Add(handle!);
    }

    public void Dispose()
    {
        handle?.Dispose();
        folder.Unlist(path);
    }

    private IMemoryOwner<byte> Load(SpillExtent extent)
    {
        var buffer = MemoryPool<byte>.Shared.Rent(extent.Length);
        var bytes = buffer.Memory.Span[..extent.Length];
        return TryFill(bytes, extent.Offset) && XxHash3.HashToUInt64(bytes) == extent.Checksum
            ? buffer
            : throw new CorruptSpillException($"The spill file {path} is cut short or damaged at byte {extent.Offset}.");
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

    private sealed class Pressure
    {
        private readonly long bytes;

        public Pressure(long bytes) => GC.AddMemoryPressure(this.bytes = bytes);

        ~Pressure() => GC.RemoveMemoryPressure(bytes);
    }
}
