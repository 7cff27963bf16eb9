using System.Runtime.InteropServices;

namespace RddLinq.Formats.Output;

/// <summary>
/// The hidden folder beside a target in which its new content is built. Its owner holds a lock on it, which ends with the
/// process, so a later write can tell what a killed one left behind.
/// </summary>
internal sealed partial class StagingFolder : IDisposable
{
    private const string LockName = "_lock";
    private const string OutputName = "_output";
    private const string ReplacedName = "_replaced";

    /// <summary>Keeps the folder's name within what file systems allow, however long the target's is.</summary>
    private const int LongestTargetName = 30;

    private readonly string target;
    private readonly string folder;
    private readonly FileStream ownership;

    public StagingFolder(string target)
    {
        this.target = target;
        folder = Path.Combine(Path.GetDirectoryName(target)!, Prefix(target) + Guid.NewGuid().ToString("N"));
        try
        {
            Directory.CreateDirectory(folder);
            ownership = Lock(folder, FileMode.CreateNew);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"'{target}' cannot be saved, since nothing can be created in '{Path.GetDirectoryName(target)}'. {error.Message}", error);
        }
    }

    /// <summary>The path of the file or folder that <see cref="Publish"/> moves to the target.</summary>
    public string Output => Path.Combine(folder, OutputName);

    /// <summary>Clears away what killed writes to this target left, and puts back old data that one had moved aside.</summary>
    public static void RemoveAbandoned(string target)
    {
        var parent = Path.GetDirectoryName(target);
        var prefix = Prefix(target);
        foreach (var folder in Directory.Exists(parent) ? Directory.GetDirectories(parent) : [])
        {
            if (Path.GetFileName(folder).StartsWith(prefix, StringComparison.Ordinal))
            {
                TryRemove(folder, target);
            }
        }
    }

    public void Publish(bool overwrite)
    {
        // Data that was private stays so.
        if (!OperatingSystem.IsWindows() && Path.Exists(target) && Directory.Exists(target) == Directory.Exists(Output))
        {
            File.SetUnixFileMode(Output, File.GetUnixFileMode(target));
        }

        if (File.Exists(Output) && !Directory.Exists(target))
        {
            File.Move(Output, target, overwrite);
        }
        else if (!overwrite || !Path.Exists(target))
        {
            Directory.Move(Output, target);
        }
        else if (!TryExchange(Output, target))
        {
            Directory.Move(target, Path.Combine(folder, ReplacedName));
            Directory.Move(Output, target);
        }
    }

    public void Dispose()
    {
        ownership.Dispose();
        TryRemove(folder, target);
    }

    private static string Prefix(string target)
    {
        var name = Path.GetFileName(target);
        var hash = System.IO.Hashing.XxHash32.HashToUInt32(MemoryMarshal.AsBytes(name.AsSpan()));
        return $".{string.Concat(name.EnumerateRunes().Take(LongestTargetName))}.{hash:x8}.writing-";
    }

    private static FileStream Lock(string folder, FileMode mode) => new(Path.Combine(folder, LockName), mode, FileAccess.Write, FileShare.None);

    private static void TryRemove(string folder, string target)
    {
        try
        {
            Lock(folder, FileMode.Open).Dispose();
            var replaced = Path.Combine(folder, ReplacedName);
            if (Path.Exists(replaced) && Path.Exists(Path.Combine(folder, OutputName)) && !Path.Exists(target))
            {
                Directory.Move(replaced, target);
            }

            Directory.Delete(folder, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is in use or not ours to remove. No reader sees it, and the next write tries again.
        }
    }

    /// <summary>Swaps two paths in one step where the system can, so that the target is never absent.</summary>
    private static bool TryExchange(string first, string second)
    {
        const int CurrentDirectory = -100;
        const uint Exchange = 2;
        try
        {
            return OperatingSystem.IsLinux() && RenameAt2(CurrentDirectory, first, CurrentDirectory, second, Exchange) == 0;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            return false;
        }
    }

    [LibraryImport("libc", EntryPoint = "renameat2", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int RenameAt2(int oldFolder, string oldPath, int newFolder, string newPath, uint flags);
}
