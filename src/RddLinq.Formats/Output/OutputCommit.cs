using RddLinq.Formats.Compression;

namespace RddLinq.Formats.Output;

/// <summary>
/// One write of one output. The files are built in a hidden folder beside the target and renamed into place by
/// <see cref="Commit"/>; disposing of it without that leaves the target as it was.
/// </summary>
internal sealed class OutputCommit<T> : IDisposable
{
    private readonly string target;
    private readonly SaveOptions options;
    private readonly StagingFolder staging;

    /// <exception cref="IOException">The target exists and may not be replaced.</exception>
    public OutputCommit(string path, OutputFormat<T> format, SaveOptions options)
    {
        target = Resolve(path);
        this.options = options;
        var codec = format.CompressesItself ? CompressionCodec.None : ChooseCodec(path, options);
        StagingFolder.RemoveAbandoned(target);
        CheckTarget();
        staging = new StagingFolder(target);
        Writer = new PartWriter<T>(format, codec, staging.Output);
        if (!options.SingleFile)
        {
            Directory.CreateDirectory(staging.Output);
        }
    }

    public PartWriter<T> Writer { get; }

    /// <summary>Publishes the single file, or the folder of <paramref name="partCount"/> parts.</summary>
    public void Commit(int partCount)
    {
        if (!options.SingleFile)
        {
            for (var index = 0; index < partCount; index++)
            {
                FinishPart(Writer.PartName(index), Writer.PartName(index, partCount));
            }

            File.WriteAllBytes(Path.Combine(staging.Output, "_SUCCESS"), []);
        }

        CheckTarget();
        staging.Publish(options.Overwrite);
    }

    public void Dispose() => staging.Dispose();

    // Saving to a link replaces what it points at, as writing to it would.
    private static string Resolve(string path)
    {
        var target = new FileInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        return target.LinkTarget is null ? target.FullName : Path.TrimEndingDirectorySeparator(target.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private static CompressionCodec ChooseCodec(string path, SaveOptions options)
    {
        var named = options.SingleFile ? Codecs.FromSuffix(path) : CompressionCodec.None;
        var codec = options.Compression ?? named;
        var suffix = Codecs.Suffix(codec);
        var hasSignature = codec is CompressionCodec.Gzip or CompressionCodec.Bzip2 or CompressionCodec.Zstd;
        return !options.SingleFile || codec == named || (hasSignature && named == CompressionCodec.None)
            ? codec
            : throw new ArgumentException(
                $"'{path}' could not be read back, since its name does not fit the compression {codec}. " +
                (suffix.Length > 0 ? $"End the name with {suffix}." : $"Remove {Path.GetExtension(path)} from the name."),
                nameof(path));
    }

    private static bool IsForeign(string? name) => !name!.TrimStart('.').StartsWith("part-", StringComparison.Ordinal) && !name.TrimStart('.').StartsWith('_');

    private void FinishPart(string name, string finalName)
    {
        var part = Path.Combine(staging.Output, name);
        if (!File.Exists(part))
        {
            throw new IOException($"'{target}' was not saved: {name} is missing. On a cluster, the path must be on storage that every machine shares.");
        }

        if (finalName != name)
        {
            File.Move(part, Path.Combine(staging.Output, finalName));
        }
    }

    private void CheckTarget()
    {
        if (!Path.Exists(target))
        {
            return;
        }

        if (Path.GetDirectoryName(target) == "/dev")
        {
            throw new IOException($"'{target}' is a device. Output is renamed into place, so it must be a file or a folder.");
        }

        if (!options.Overwrite)
        {
            throw new IOException($"'{target}' already exists. To replace it, set Overwrite = true in the save options.");
        }

        var inside = Path.EndsInDirectorySeparator(target) ? target : target + Path.DirectorySeparatorChar;
        if ((Environment.CurrentDirectory + Path.DirectorySeparatorChar).StartsWith(inside, StringComparison.Ordinal))
        {
            throw new IOException($"Replacing '{target}' would delete the current directory. Save to a folder inside it.");
        }

        // Whoever names a folder of other files most likely wants the single file inside it.
        if (options.SingleFile && Directory.Exists(target)
            && Directory.EnumerateFileSystemEntries(target).Select(Path.GetFileName).FirstOrDefault(IsForeign) is { } other)
        {
            throw new IOException($"'{target}' is a folder, and replacing it with a single file would delete '{other}'. Add the file's name to the path.");
        }
    }
}
