namespace RddLinq.Formats.Paths;

/// <summary>Turns what a user passes as a path (a file, a folder, a glob, or several with commas between) into files.</summary>
internal static class InputPaths
{
    /// <summary>The files in the order named; those of one folder or glob are in ordinal order. Empty files are included.</summary>
    /// <exception cref="FileNotFoundException">A path does not exist, or a glob matches nothing.</exception>
    public static IReadOnlyList<InputFile> Expand(string path, CancellationToken cancellation = default)
    {
        var files = new List<InputFile>();
        foreach (var part in Parts(path))
        {
            foreach (var match in Matches(LocalPaths.Check(part)))
            {
                cancellation.ThrowIfCancellationRequested();
                files.AddRange(Directory.Exists(match) ? FilesIn(match).Select(Measure) : [Measure(match)]);
            }
        }

        return files;
    }

    /// <summary>The path without its folders, as plans show it. It does not touch the disk.</summary>
    public static string Describe(string path) =>
        string.Join(',', Glob.SplitAtCommas(path).Select(part => Path.GetFileName(Path.TrimEndingDirectorySeparator(part.Trim()))));

    /// <summary>Markers such as _SUCCESS, checksum files and output that is still being written.</summary>
    public static bool IsHidden(string name) => name.StartsWith('_') || name.StartsWith('.');

    // A name that exists is taken as it stands, so "Sales, 2024 [final].csv" needs no escaping.
    private static IEnumerable<string> Parts(string path) =>
        Path.Exists(path) ? [path] : Glob.SplitAtCommas(path).Select(part => Path.Exists(part) ? part : part.Trim());

    private static List<string> Matches(string path)
    {
        if (Path.Exists(path))
        {
            return [Path.GetFullPath(path)];
        }

        if (path.Length == 0)
        {
            throw new FileNotFoundException("The list of paths has an empty entry.");
        }

        var matches = Glob.Matches(path);
        return matches.Count > 0
            ? matches
            : throw new FileNotFoundException(
                Glob.IsPattern(path) ? $"No file matches '{Path.GetFullPath(path)}'." : $"The file or folder '{Path.GetFullPath(path)}' does not exist.",
                path);
    }

    private static IEnumerable<string> FilesIn(string folder) =>
        Directory.EnumerateFileSystemEntries(folder)
            .Where(entry => !IsHidden(Path.GetFileName(entry)))
            .Order(StringComparer.Ordinal)
            .Select(entry => Directory.Exists(entry)
                ? throw new IOException(
                    $"The folder '{folder}' holds the folder '{Path.GetFileName(entry)}'. " +
                    $"To read the files at every depth, use '{Path.Combine(folder, "**")}'; to choose some, use a pattern such as '*.csv'.")
                : entry);

    private static InputFile Measure(string path)
    {
        var file = new FileInfo(path);
        var target = file.LinkTarget is null ? file : (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;
        return target.Exists && (target.Length > 0 || IsRegular(path))
            ? new InputFile(path, target.Length)
            : throw new FileNotFoundException(
                $"'{path}' does not lead to a regular file. Pipes and devices cannot be read, since a task may read its input again.", path);
    }

    // Pipes and devices claim to be empty, and must not be read as such.
    private static bool IsRegular(string path)
    {
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        return stream.CanSeek && (stream.ReadByte() < 0 || stream.Length > 0);
    }
}
