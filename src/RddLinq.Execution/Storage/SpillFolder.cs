using Microsoft.Win32.SafeHandles;

namespace RddLinq.Execution.Storage;

/// <summary>
/// A private folder that exists only while it holds spill files. Its lock file stays open meanwhile, which is how another
/// process tells a live folder from one that a killed process left.
/// </summary>
internal sealed class SpillFolder(string parent) : IDisposable
{
    /// <summary>Further files are opened for each use, so that no job runs the process out of handles.</summary>
    public const int MaxOpenFiles = 128;

    private const string Prefix = "rddlinq-spill-";
    private const string LockName = "lock";
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private readonly Lock gate = new();
    private readonly Dictionary<string, SafeFileHandle?> files = [];
    private (string Path, FileStream Lock)? current;
    private int openFiles;
    private long serial;
    private long bytesWritten;
    private bool isDisposed;

    public string Parent => parent;

    /// <summary>All that has ever been spilled here.</summary>
    public long BytesWritten => Volatile.Read(ref bytesWritten);

    /// <summary>Told the size of each write before it is made, so that tests can stand in for a full disk.</summary>
    public Action<int>? BeforeWrite { get; set; }

    public static SafeFileHandle Open(string path) => File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);

    /// <summary>Removes the folders of processes that died.</summary>
    public void ClearAbandoned() => Attempt(() =>
    {
        foreach (var folder in new DirectoryInfo(parent).GetDirectories(Prefix + "*").Where(folder => folder.LinkTarget is null))
        {
            Attempt(() =>
            {
                var lockPath = Path.Combine(folder.FullName, LockName);
                if (File.Exists(lockPath))
                {
                    File.OpenHandle(lockPath, FileMode.Open, FileAccess.ReadWrite, FileShare.None).Dispose();
                }
                else if (folder.LastWriteTimeUtc > DateTime.UtcNow.AddMinutes(-1))
                {
                    // Its owner is just creating the lock.
                    return;
                }

                folder.Delete(recursive: true);
            });
        }
    });

    /// <returns>The new file, and its handle unless too many are open. The folder owns the handle.</returns>
    public (string Path, SafeFileHandle? Handle) CreateFile()
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            try
            {
                // Whatever cleans the temporary folder may have removed ours.
                if (!Directory.Exists(current?.Path))
                {
                    RemoveFolder();
                    current = CreateFolder();
                }

                var path = Path.Combine(current.Value.Path, $"{++serial}.spill");
                CreatePrivate(path, FileShare.None).Dispose();
                var handle = files[path] = openFiles < MaxOpenFiles ? Open(path) : null;
                openFiles += handle is null ? 0 : 1;
                return (path, handle);
            }
            catch when (files.Count == 0)
            {
                RemoveFolder();
                throw;
            }
        }
    }

    /// <summary>Removes the file's name, and leaves its handle, which can still read it, to the caller.</summary>
    public void Unlist(string path)
    {
        lock (gate)
        {
            if (files.Remove(path, out var handle))
            {
                openFiles -= handle is null ? 0 : 1;
                Attempt(() => File.Delete(path));
                if (files.Count == 0)
                {
                    RemoveFolder();
                }
            }
        }
    }

    public void CountWritten(long bytes) => Interlocked.Add(ref bytesWritten, bytes);

    /// <summary>Closes and removes every file, also those of tasks that have not ended.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            isDisposed = true;
            foreach (var handle in files.Values)
            {
                handle?.Dispose();
            }

            files.Clear();
            RemoveFolder();
        }
    }

    /// <summary>Cleaning up is best effort: a live owner, another user or a racing cleaner makes it fail harmlessly.</summary>
    private static void Attempt(Action cleanUp)
    {
        try
        {
            cleanUp();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // See the summary.
        }
    }

    private static FileStream CreatePrivate(string path, FileShare share)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, Share = share, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        return new FileStream(path, options);
    }

    private (string, FileStream) CreateFolder()
    {
        Directory.CreateDirectory(parent);
        var path = Path.Combine(parent, Prefix + Guid.NewGuid().ToString("N"));
        _ = OperatingSystem.IsWindows() ? Directory.CreateDirectory(path) : Directory.CreateDirectory(path, OwnerOnly | UnixFileMode.UserExecute);
        FileStream? held = null;
        try
        {
            // Locked under another name first, so that no cleaner ever finds the lock file unlocked.
            held = CreatePrivate(Path.Combine(path, LockName + ".new"), OperatingSystem.IsWindows() ? FileShare.Delete : FileShare.None);
            File.Move(held.Name, Path.Combine(path, LockName));
            return (path, held);
        }
        catch
        {
            held?.Dispose();
            Attempt(() => Directory.Delete(path, recursive: true));
            throw;
        }
    }

    private void RemoveFolder()
    {
        if (current is var (path, held))
        {
            current = null;
            held.Dispose();
            Attempt(() => Directory.Delete(path, recursive: true));
        }
    }
}
