using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq;

/// <summary>A row that could not be read.</summary>
/// <param name="File">The full path of its file.</param>
/// <param name="Line">The line on which it starts, counted from 1.</param>
/// <param name="Column">The column at fault, if one is.</param>
/// <param name="Value">The cell at fault, or else the whole row.</param>
/// <param name="Reason">What is wrong.</param>
public sealed record BadRow(string File, long Line, string? Column, string? Value, string Reason);

/// <summary>
/// Given to a source in its options, this takes the rows that cannot be read, and the query goes on without them. A row is
/// kept once, however often it is read.
/// </summary>
public sealed class BadRowCollector : IResident
{
    private readonly HashSet<BadRow> rows = [];

    /// <summary>Creates an empty collector.</summary>
    /// <param name="maxRows">With more bad rows than this, the query fails.</param>
    public BadRowCollector(int maxRows = 1_000_000)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(maxRows);
        MaxRows = maxRows;
    }

    /// <summary>With more bad rows than this, the query fails.</summary>
    public int MaxRows { get; }

    /// <summary>The bad rows so far, by file and line.</summary>
    public IReadOnlyList<BadRow> Rows
    {
        get
        {
            lock (rows)
            {
                return [.. rows.OrderBy(row => row.File, StringComparer.Ordinal).ThenBy(row => row.Line)];
            }
        }
    }

    Func<object> IResident.StandIn()
    {
        var maxRows = MaxRows;
        return () => new BadRowCollector(maxRows);
    }

    /// <summary>Sets a row aside, or throws its error if there is no collector.</summary>
    internal static void AddOrThrow(BadRowCollector? collector, DataFileException error, TaskContext task)
    {
        var effects = task.Effects ??= [];
        if (!effects.TryGetValue(collector ?? throw error, out var effect))
        {
            effects[collector] = effect = new Pending(collector);
        }

        ((Pending)effect).Add(new BadRow(error.File, error.Line ?? 0, error.Column, error.Value, error.Reason));
    }

    private void AddTo(HashSet<BadRow> target, BadRow row)
    {
        if (target.Count == MaxRows && !target.Contains(row))
        {
            throw new DataFileException(
                row.File, $"{row.Reason} That makes more than {MaxRows} bad rows, the most that the BadRowCollector takes.", row.Line, row.Column, row.Value);
        }

        target.Add(row);
    }

    /// <summary>One attempt's bad rows, which count only if its good rows do.</summary>
    private sealed class Pending(BadRowCollector collector) : ITaskEffect
    {
        private readonly HashSet<BadRow> found = [];

        public void Add(BadRow row) => collector.AddTo(found, row);

        public void Commit()
        {
            lock (collector.rows)
            {
                foreach (var row in found)
                {
                    collector.AddTo(collector.rows, row);
                }
            }
        }
    }
}
