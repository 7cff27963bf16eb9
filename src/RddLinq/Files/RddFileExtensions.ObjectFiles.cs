using RddLinq.Files;
using RddLinq.Formats.ObjectFiles;

namespace RddLinq;

public static partial class RddFileExtensions
{
    /// <summary>Saves the rows exactly, private state and subclasses included, for <see cref="RddContext.ObjectFile"/> to read.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <exception cref="NotSupportedException">A row holds something that could not be restored, such as a delegate.</exception>
    public static void SaveAsObjectFile<T>(this IQueryable<T> source, string path, SaveOptions? options = null) =>
        FileSaver.Save(source, path, new ObjectFileOutput<T>(options?.Compression ?? CompressionCodec.None), options);

    /// <summary>As <see cref="SaveAsObjectFile"/>, without blocking the caller.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Stops the query, and leaves the path as it was.</param>
    public static Task SaveAsObjectFileAsync<T>(
        this IQueryable<T> source, string path, SaveOptions? options = null, CancellationToken cancellationToken = default) =>
        FileSaver.SaveAsync(source, path, new ObjectFileOutput<T>(options?.Compression ?? CompressionCodec.None), options, cancellationToken);
}
