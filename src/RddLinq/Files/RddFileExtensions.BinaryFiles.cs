using RddLinq.Files;
using RddLinq.Formats.Parquet;
using RddLinq.Formats.SequenceFiles;

namespace RddLinq;

public static partial class RddFileExtensions
{
    /// <summary>Saves the rows as Parquet, with a column for each public member.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    public static void SaveAsParquetFile<T>(this IQueryable<T> source, string path, ParquetSaveOptions? options = null) =>
        FileSaver.Save(source, path, new ParquetOutput<T>(options ?? new()), options);

    /// <summary>As <see cref="SaveAsParquetFile"/>, without blocking the caller.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Stops the query, and leaves the path as it was.</param>
    public static Task SaveAsParquetFileAsync<T>(
        this IQueryable<T> source, string path, ParquetSaveOptions? options = null, CancellationToken cancellationToken = default) =>
        FileSaver.SaveAsync(source, path, new ParquetOutput<T>(options ?? new()), options, cancellationToken);

    /// <summary>Saves the pairs as Hadoop SequenceFiles.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    public static void SaveAsSequenceFile<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, string path, SequenceFileSaveOptions? options = null) =>
        FileSaver.Save(source, path, new SequenceFileOutput<TKey, TValue>(options ?? new()), options);

    /// <summary>As <see cref="SaveAsSequenceFile"/>, without blocking the caller.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Stops the query, and leaves the path as it was.</param>
    public static Task SaveAsSequenceFileAsync<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, string path,
        SequenceFileSaveOptions? options = null, CancellationToken cancellationToken = default) =>
        FileSaver.SaveAsync(source, path, new SequenceFileOutput<TKey, TValue>(options ?? new()), options, cancellationToken);
}
