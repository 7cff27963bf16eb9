using System.Data.Common;
using System.Reflection;
using DuckDB.NET.Data;
using RddLinq.Tpch;

namespace RddLinq.Benchmarks.Data;

/// <summary>An in-memory DuckDB database with as many threads as RddLinq has.</summary>
internal sealed class DuckDb : IDisposable
{
    private static readonly Dictionary<Type, string> SqlTypes = new()
    {
        [typeof(int)] = "integer",
        [typeof(long)] = "bigint",
        [typeof(double)] = "double",
        [typeof(decimal)] = "decimal(15, 2)",
        [typeof(DateOnly)] = "date",
        [typeof(string)] = "varchar",
    };

    private readonly DuckDBConnection connection = new("DataSource=:memory:");

    public DuckDb()
    {
        connection.Open();
        Execute($"set threads = {Environment.ProcessorCount}; set autoinstall_known_extensions = false");
    }

    public static string Quote(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    public DuckDb Execute(string sql)
    {
        Query(sql).Dispose();
        return this;
    }

    /// <summary>Runs a query to its end; the reader only walks the finished result.</summary>
    public DbDataReader Query(string sql)
    {
        using DuckDBCommand command = connection.CreateCommand();
        command.CommandText = sql;
        command.UseStreamingMode = false;
        return command.ExecuteReader();
    }

    /// <summary>Makes a table with a column for each property of the rows.</summary>
    public DuckDb Load<T>(string table, IEnumerable<T> rows)
    {
        IEnumerable<string> columns = Cells.Columns(typeof(T))
            .Select(column => $"{column.GetCustomAttribute<ColumnNameAttribute>()?.Name ?? column.Name} {SqlTypes[column.PropertyType]}");
        Execute($"create table {table} ({string.Join(", ", columns)})");

        using DuckDBAppender appender = connection.CreateAppender(table);
        foreach (T row in rows)
        {
            Cells.Of(row).Aggregate(appender.CreateRow(), Append).EndRow();
        }

        return this;
    }

    public void Dispose() => connection.Dispose();

    private static IDuckDBAppenderRow Append(IDuckDBAppenderRow row, object? cell) => cell switch
    {
        int value => row.AppendValue(value),
        long value => row.AppendValue(value),
        double value => row.AppendValue(value),
        decimal value => row.AppendValue(value),
        DateOnly value => row.AppendValue((DateOnly?)value),
        _ => row.AppendValue((string?)cell),
    };
}
