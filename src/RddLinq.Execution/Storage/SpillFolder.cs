namespace RddLinq.Execution.Storage;

/// <summary>
/// A private folder that exists only while it holds spill files. Its lock file stays open meanwhile, which is how another
/// process tells a live folder from one that a killed process left.
/// </summary>
internal sealed class SpillFolder(string parent)
{
    private const string Prefix = "rddlinq-spill-";
    private const string LockName = "lock";
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private readonly Lock gate = new();
    private (string Path, FileStream Lock)? current;
    private int files;
    private long serial;
    private long bytesWritten;

    public string Parent => parent;

    /// <summary>All that has ever been spilled here.</summary>
    public long BytesWritten => Volatile.Read(ref bytesWritten);

    /// <summary>Removes the folders of processes that died.</summary>
    public void ClearAbandoned()
    {
        foreach (var folder in Attempt(() => Directory.GetDirectories(parent, Prefix + "*")) ?? [])
        {
            Attempt(() =>
            {
                // A folder whose owner is just creating its lock has none yet.
                var lockPath = Path.Combine(folder, LockName);
                var isNew = !File.Exists(lockPath) && Directory.GetLastWriteTimeUtc(folder) > DateTime.UtcNow.AddMinutes(-1);
                if (!isNew && new DirectoryInfo(folder).LinkTarget is null)
                {
                    Open(lockPath, FileMode.OpenOrCreate, FileShare.None).Dispose();
                    Directory.Delete(folder, recursive: true);
                }

                return folder;
            });
        }
    }

    public FileStream CreateFile()
    {
        lock (gate)
        {
            current ??= CreateFolder();
            files++;
            try
            {
                return Open(Path.Combine(current.Value.Path, $"{++serial}.spill"), FileMode.CreateNew, FileShare.ReadWrite | FileShare.Delete);
            }
            catch
            {
                Forget();
                throw;
            }
        }
    }

    /// <summary>Removes the file's name. An open handle can still read it.</summary>
    public void Delete(string path)
    {
        lock (gate)
        {
            Attempt(() =>
            {
                File.Delete(path);
                return path;
            });
            Forget();
        }
    }

    /// <summary>For a process that is about to exit, though some of its tasks have not ended.</summary>
    public void DeleteAll()
    {
        lock (gate)
        {
            files = 1;
            Forget();
        }
    }

    public void CountWritten(long bytes) => Interlocked.Add(ref bytesWritten, bytes);

    /// <summary>Cleaning up is best effort: a live owner, another user or a racing cleaner makes it fail harmlessly.</summary>
    private static T? Attempt<T>(Func<T> cleanUp)
        where T : class
    {
        try
        {
            return cleanUp();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static FileStream Open(string path, FileMode mode, FileShare share)
    {
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.ReadWrite, Share = share, BufferSize = 0 };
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

        // Locked under another name first, so that no cleaner ever finds the lock file unlocked.
        var pending = Path.Combine(path, LockName + ".new");
        var held = Open(pending, FileMode.CreateNew, OperatingSystem.IsWindows() ? FileShare.Delete : FileShare.None);
        File.Move(pending, Path.Combine(path, LockName));
        return (path, held);
    }

    private void Forget()
    {
        if (--files == 0 && current is var (path, held))
        {
            current = null;
            held.Dispose();
            Attempt(() =>
            {
                Directory.Delete(path, recursive: true);
                return path;
            });
        }
    }
}
