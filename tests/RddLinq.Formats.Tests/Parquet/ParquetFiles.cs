using System.Globalization;
using System.Linq.Expressions;
using DuckDB.NET.Data;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Parquet;

namespace RddLinq.Formats.Tests.Parquet;

/// <summary>Reads and writes Parquet without the query engine, and asks DuckDB for a second opinion.</summary>
internal static class ParquetFiles
{
    public static TableScan Open<T>(string path, int parallelism = 2, ParquetFileOptions options = null) =>
        (TableScan)new ParquetSource(path, typeof(T), options ?? new()).Open(parallelism, default);

    public static List<T> Read<T>(string path, params FieldBound[] bounds) => [.. Rows<T>(Open<T>(path), bounds)];

    public static IEnumerable<T> Rows<T>(TableScan scan, params FieldBound[] bounds) =>
        scan.Partitions([.. Enumerable.Range(0, scan.Shape.Fields.Count)], bounds)
            .SelectMany(partition => partition.Read(TaskContext.Detached()).Rows())
            .SelectMany(batch => Enumerable.Range(0, batch.Count).Select(row => RowMaker<T>.Make(batch.Columns, row)));

    public static string WriteParquet<T>(this TempFolder folder, IEnumerable<T> rows, ParquetSaveOptions options = null, string name = null)
    {
        using var bytes = new MemoryStream();
        new ParquetOutput<T>(options ?? new()).Write(bytes, rows.InBatches(), TaskContext.Detached());
        return folder.Write(name ?? $"{Guid.NewGuid():N}.parquet", bytes.ToArray());
    }

    public static string WriteWithDuckDb(this TempFolder folder, string query, string options = "")
    {
        var path = folder.PathOf($"{Guid.NewGuid():N}.parquet");
        DuckDb($"COPY ({query}) TO '{path}' (FORMAT parquet{(options == "" ? "" : ", ")}{options})");
        return path;
    }

    /// <summary>The first cell of the result.</summary>
    public static string DuckDb(string sql)
    {
        using var connection = new DuckDBConnection("Data Source=:memory:;threads=1;autoinstall_known_extensions=false");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        return Convert.ToString(command.ExecuteScalar(), CultureInfo.InvariantCulture);
    }

    /// <summary>Compares by content, down through lists and maps.</summary>
    public static void AssertSame<T>(IEnumerable<T> expected, IEnumerable<T> actual) => Assert.Equal(expected.Select(AsJson), actual.Select(AsJson));

    public static string AsJson<T>(T value) => System.Text.Json.JsonSerializer.Serialize(value, JsonOptions);

    private static readonly System.Text.Json.JsonSerializerOptions JsonOptions = new() { IncludeFields = true };

    private static class RowMaker<T>
    {
        public static readonly Func<Array[], int, T> Make = Compile();

        private static Func<Array[], int, T> Compile()
        {
            var shape = RowBinding.For(typeof(T)).Shape;
            var (columns, row) = (Expression.Parameter(typeof(Array[])), Expression.Parameter(typeof(int)));
            var values = shape.Fields.Select((field, i) =>
                Expression.ArrayIndex(Expression.Convert(Expression.ArrayIndex(columns, Expression.Constant(i)), field.Type.MakeArrayType()), row));
            return Expression.Lambda<Func<Array[], int, T>>(Expression.Invoke(shape.Construct, values), columns, row).Compile();
        }
    }
}
