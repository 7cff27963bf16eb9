using RddLinq.Files;
using RddLinq.Formats.Csv;
using RddLinq.Formats.Json;
using RddLinq.Formats.Text;

namespace RddLinq;

/// <summary>Runs queries into files. The output appears at its path whole, or not at all.</summary>
public static partial class RddFileExtensions
{
    /// <summary>Saves each row's text on a line.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    public static void SaveAsTextFile<T>(this IQueryable<T> source, string path, SaveOptions? options = null) =>
        FileSaver.Save(source, path, new TextOutput<T>(), options);

    /// <summary>As <see cref="SaveAsTextFile"/>, without blocking the caller.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Stops the query, and leaves the path as it was.</param>
    public static Task SaveAsTextFileAsync<T>(
        this IQueryable<T> source, string path, SaveOptions? options = null, CancellationToken cancellationToken = default) =>
        FileSaver.SaveAsync(source, path, new TextOutput<T>(), options, cancellationToken);

    /// <summary>Saves the rows as CSV, with a column for each public member.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    public static void SaveAsCsvFile<T>(this IQueryable<T> source, string path, CsvSaveOptions? options = null) =>
        FileSaver.Save(source, path, new CsvOutput<T>(options ?? new()), options);

    /// <summary>As <see cref="SaveAsCsvFile"/>, without blocking the caller.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Stops the query, and leaves the path as it was.</param>
    public static Task SaveAsCsvFileAsync<T>(
        this IQueryable<T> source, string path, CsvSaveOptions? options = null, CancellationToken cancellationToken = default) =>
        FileSaver.SaveAsync(source, path, new CsvOutput<T>(options ?? new()), options, cancellationToken);

    /// <summary>Saves the rows as JSON, one on each line.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    public static void SaveAsJsonFile<T>(this IQueryable<T> source, string path, JsonSaveOptions? options = null) =>
        FileSaver.Save(source, path, new JsonOutput<T>(options is { AsArray: true }), options);

    /// <summary>As <see cref="SaveAsJsonFile"/>, without blocking the caller.</summary>
    /// <param name="source">The query.</param>
    /// <param name="path">The folder to create, or with <see cref="SaveOptions.SingleFile"/> the file.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Stops the query, and leaves the path as it was.</param>
    public static Task SaveAsJsonFileAsync<T>(
        this IQueryable<T> source, string path, JsonSaveOptions? options = null, CancellationToken cancellationToken = default) =>
        FileSaver.SaveAsync(source, path, new JsonOutput<T>(options is { AsArray: true }), options, cancellationToken);
}
