using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Csv;
using RddLinq.Formats.Json;
using RddLinq.Formats.Output;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Tests.Text;

/// <summary>Reads and writes the text formats without the engine, one partition after another.</summary>
internal static class SourceRows
{
    public static IEnumerable<string> Lines(string path, int splits = 1, TextOptions? options = null) => Of<string>(new TextSource(path, splits, options ?? new()));

    public static IEnumerable<T> Csv<T>(string path, int splits = 1, CsvOptions? options = null) => Of<T>(new CsvSource<T>(path, splits, options ?? new()));

    public static IEnumerable<T> Json<T>(string path, int splits = 1, JsonOptions? options = null) => Of<T>(new JsonSource<T>(path, splits, options ?? new()));

    /// <summary>Partition counts that between them give every split size.</summary>
    public static IEnumerable<int> EverySplit(string path) =>
        (int)new FileInfo(path).Length is var length ? Enumerable.Range(1, length).Select(size => length / size).Distinct() : [];

    public static IEnumerable<T> Of<T>(Source source)
    {
        var scan = source.Open(parallelism: 2, CancellationToken.None);
        if (scan is RowScan<T> rows)
        {
            return rows.Partitions().SelectMany(partition => partition.Read(TaskContext.Detached()).Rows());
        }

        var table = (TableScan)scan;
        var construct = table.Shape.Construct.Compile(preferInterpretation: true);
        return Columns(table, [.. Enumerable.Range(0, table.Shape.Fields.Count)]).Select(values => (T)construct.DynamicInvoke(values)!);
    }

    public static IEnumerable<object?[]> Columns(SourceScan table, params int[] fields) =>
        from partition in ((TableScan)table).Partitions(fields, [])
        from batch in partition.Read(TaskContext.Detached()).Rows()
        from row in Enumerable.Range(0, batch.Count)
        select batch.Columns.Select(column => column.GetValue(row)).ToArray();

    public static string Save<T>(string path, OutputFormat<T> format, IEnumerable<T> rows)
    {
        using var commit = new OutputCommit<T>(path, format, new() { SingleFile = true });
        commit.Writer.WriteSingleFile(rows.InBatches(), TaskContext.Detached());
        commit.Commit(1);
        return path;
    }
}
