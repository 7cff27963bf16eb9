using System.Collections;
using System.Data.Common;
using System.Globalization;
using RddLinq.Tpch;

namespace RddLinq.Benchmarks.Harness;

/// <summary>A fingerprint of a query's result, the same whichever engine or process produced it.</summary>
/// <param name="Rows">The number of rows.</param>
/// <param name="AsSet">The rows, whatever their order.</param>
/// <param name="AsSequence">The rows with their positions.</param>
internal sealed record Answer(long Rows, Fingerprint AsSet, Fingerprint AsSequence)
{
    /// <param name="result">A collection of rows, a data reader (which is consumed), or a single value.</param>
    public static Answer Of(object result)
    {
        long count = 0;
        Fingerprint set = new(), sequence = new();
        foreach (object?[] cells in RowsOf(result))
        {
            ulong hash = cells.Aggregate(0UL, (sum, cell) => Fingerprint.Mix(sum + ExactHash(cell)));
            set.Add(hash, cells);
            sequence.Add(Fingerprint.Mix(hash + (ulong)count++), cells);
        }

        return new(count, set, sequence);
    }

    public bool Agrees(Answer other, bool ordered) =>
        Rows == other.Rows && (ordered ? AsSequence.Agrees(other.AsSequence) : AsSet.Agrees(other.AsSet));

    private static IEnumerable<object?[]> RowsOf(object result) => result switch
    {
        DbDataReader reader => Drain(reader),
        ICollection rows => rows.Cast<object?>().Select(Cells.Of),
        _ => [Cells.Of(result)],
    };

    private static IEnumerable<object?[]> Drain(DbDataReader reader)
    {
        using (reader)
        {
            while (reader.Read())
            {
                object[] cells = new object[reader.FieldCount];
                reader.GetValues(cells);
                yield return cells;
            }
        }
    }

    // Hashing the text makes integers of different widths alike.
    private static ulong ExactHash(object? cell) =>
        cell is double or decimal ? 0 : Fingerprint.Hash(Convert.ToString(cell, CultureInfo.InvariantCulture));
}
