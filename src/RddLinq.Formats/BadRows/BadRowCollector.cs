using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq;

/// <summary>
/// Given to a source in its options, this takes the rows that cannot be read, and the query goes on without them. A row is
/// kept once, however often it is read.
/// </summary>
public sealed class BadRowCollector : IResident
{
    private readonly HashSet<Entry> rows = [];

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
                var sorted = rows.OrderBy(entry => entry.Row.File, StringComparer.Ordinal).ThenBy(entry => (entry.Row.Line, entry.Place));
                return [.. sorted.Select(entry => entry.Row)];
            }
        }
    }

    Func<object> IResident.StandIn()
    {
        var maxRows = MaxRows;
        return () => new BadRowCollector(maxRows);
    }

    /// <summary>Sets a row aside, or throws its error if there is no collector.</summary>
    internal static void AddOrThrow(BadRowCollector? collector, DataFileException error, TaskContext task, long place = 0)
    {
        var effects = task.Effects ??= [];
        if (!effects.TryGetValue(collector ?? throw error, out var effect))
        {
            effects[collector] = effect = new Pending(collector);
        }

        ((Pending)effect).Add(new Entry(new BadRow(error.File, error.Line ?? 0, error.Column, error.Value, error.Reason), place));
    }

    private void AddTo(HashSet<Entry> target, Entry entry)
    {
        if (target.Count == MaxRows && !target.Contains(entry))
        {
            var row = entry.Row;
            var reason = $"{row.Reason} That makes more than {MaxRows} bad rows, the most that the BadRowCollector takes.";
            throw new DataFileException(row.File, reason, row.Line, row.Column, row.Value);
        }

        target.Add(entry);
    }

    /// <summary>The place tells apart equal rows on one line, as in a JSON array without line breaks.</summary>
    private sealed record Entry(BadRow Row, long Place);

    /// <summary>One attempt's bad rows, which count only if its good rows do.</summary>
    private sealed class Pending(BadRowCollector collector) : ITaskEffect
    {
        private readonly HashSet<Entry> found = [];

        public void Add(Entry entry) => collector.AddTo(found, entry);

        public void Commit()
        {
            lock (collector.rows)
            {
                foreach (var entry in found)
                {
                    collector.AddTo(collector.rows, entry);
                }
            }
        }
    }
}
