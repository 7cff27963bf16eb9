using RddLinq.Formats.Compression;

namespace RddLinq.Formats.Output;

/// <summary>
/// One write of one output. The files are built in a hidden folder beside the target and renamed into place by
/// <see cref="Commit"/>; disposing of it without that leaves the target as it was.
/// </summary>
internal sealed class OutputCommit<T> : IDisposable
{
    private readonly string _target;
    private readonly SaveOptions _options;
    private readonly StagingFolder _staging;

    /// <exception cref="IOException">The target exists and may not be replaced.</exception>
    public OutputCommit(string path, OutputFormat<T> format, SaveOptions options)
    {
        _target = Resolve(path);
        _options = options;
        var codec = format.CompressesItself ? CompressionCodec.None : ChooseCodec(path, options);
        StagingFolder.RemoveAbandoned(_target);
        CheckTarget();
        _staging = new StagingFolder(_target);
        Writer = new PartWriter<T>(format, codec, _staging.Output);
        if (!options.SingleFile)
        {
            Directory.CreateDirectory(_staging.Output);
        }
    }

    public PartWriter<T> Writer { get; }

    /// <summary>Publishes the single file, or the folder of <paramref name="partCount"/> parts.</summary>
    public void Commit(int partCount)
    {
        if (!_options.SingleFile)
        {
            var names = Enumerable.Range(0, partCount).Select(index => Writer.PartName(index, partCount));
            if (names.FirstOrDefault(name => !File.Exists(Path.Combine(_staging.Output, name))) is { } missing)
            {
                throw new IOException($"'{_target}' was not saved: {missing} is missing. On a cluster, the path must be on storage that every machine shares.");
            }

            File.WriteAllBytes(Path.Combine(_staging.Output, "_SUCCESS"), []);
        }

        CheckTarget();
        _staging.Publish(_options.Overwrite);
    }

    public void Dispose() => _staging.Dispose();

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

    private void CheckTarget()
    {
        if (!Path.Exists(_target))
        {
            return;
        }

        if (!_options.Overwrite)
        {
            throw new IOException($"'{_target}' already exists. To replace it, set Overwrite = true in the save options.");
        }

        var inside = Path.EndsInDirectorySeparator(_target) ? _target : _target + Path.DirectorySeparatorChar;
        if ((Environment.CurrentDirectory + Path.DirectorySeparatorChar).StartsWith(inside, StringComparison.Ordinal))
        {
            throw new IOException($"Replacing '{_target}' would delete the current directory. Save to a folder inside it.");
        }
    }
}
