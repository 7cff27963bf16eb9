using RddLinq.Formats.Csv;
using RddLinq.Formats.Json;
using RddLinq.Formats.Text;

namespace RddLinq;

public sealed partial class RddContext
{
    /// <summary>A query over the lines of text files, without their endings.</summary>
    /// <param name="path">A file, a folder, a glob, or several of them with commas between.</param>
    /// <param name="minPartitions">About how many splits to read at least; by default one for each core.</param>
    /// <param name="options">Null for the defaults.</param>
    public IQueryable<string> TextFile(string path, int? minPartitions = null, TextOptions? options = null) =>
        From<string>(new TextSource(CheckPath(path), CheckPartitions(minPartitions), options ?? new()));

    /// <summary>A query over text files, each as its full path and all its text.</summary>
    /// <param name="path">A file, a folder, a glob, or several of them with commas between.</param>
    /// <param name="minPartitions">About how many splits to read at least; by default one for each core.</param>
    /// <param name="options">Null for the defaults.</param>
    public IQueryable<(string Path, string Content)> WholeTextFiles(string path, int? minPartitions = null, TextOptions? options = null) =>
        From<(string, string)>(new WholeTextSource(CheckPath(path), CheckPartitions(minPartitions), options ?? new()));

    /// <summary>A query over CSV files, whose columns fill the members of <typeparamref name="T"/> by name.</summary>
    /// <param name="path">A file, a folder, a glob, or several of them with commas between.</param>
    /// <param name="minPartitions">About how many splits to read at least; by default one for each core.</param>
    /// <param name="options">Null for the defaults.</param>
    public IQueryable<T> CsvFile<T>(string path, int? minPartitions = null, CsvOptions? options = null) =>
        From<T>(new CsvSource<T>(CheckPath(path), CheckPartitions(minPartitions), options ?? new()));

    /// <summary>A query over CSV files, whose cells are read as text.</summary>
    /// <param name="path">A file, a folder, a glob, or several of them with commas between.</param>
    /// <param name="minPartitions">About how many splits to read at least; by default one for each core.</param>
    /// <param name="options">Null for the defaults.</param>
    public IQueryable<CsvRow> CsvFile(string path, int? minPartitions = null, CsvOptions? options = null) =>
        CsvFile<CsvRow>(path, minPartitions, options);

    /// <summary>A query over JSON files, each of which holds a value on every line or one array of values.</summary>
    /// <param name="path">A file, a folder, a glob, or several of them with commas between.</param>
    /// <param name="minPartitions">About how many splits to read at least; by default one for each core.</param>
    /// <param name="options">Null for the defaults.</param>
    public IQueryable<T> JsonFile<T>(string path, int? minPartitions = null, JsonOptions? options = null) =>
        From<T>(new JsonSource<T>(CheckPath(path), CheckPartitions(minPartitions), options ?? new()));

    private static string CheckPath(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        return path;
    }
}
