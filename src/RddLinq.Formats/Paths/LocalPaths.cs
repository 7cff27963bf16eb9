using System.Text.RegularExpressions;

namespace RddLinq.Formats.Paths;

/// <summary>Spark takes addresses such as s3://bucket/logs, which the file system would take for a folder named "s3:".</summary>
internal static partial class LocalPaths
{
    /// <exception cref="ArgumentException">The path is a URL.</exception>
    public static string Check(string path) => Url().IsMatch(path)
        ? throw new ArgumentException(
            $"'{path}' is a URL. Only paths of the file system can be read and saved, so mount the storage or copy the files.", nameof(path))
        : path;

    // A scheme of one letter is a drive.
    [GeneratedRegex(@"\A[A-Za-z][A-Za-z0-9+.-]+://")]
    private static partial Regex Url();
}
