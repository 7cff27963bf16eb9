using System.Runtime.CompilerServices;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Aggregates;

/// <summary>
/// Merges batches of states into a table. Each step of a lookup is taken for the whole batch before the next, so that the rows'
/// cache misses overlap. It must be the last to look keys up in that table.
/// </summary>
internal sealed class BatchMerger<TKey, TState>(
    KeyTable<TKey, TState> table, MergeReducer<TKey, TState> reducer, Overflow<TKey, TState> overflow, TaskContext task)
    : IDisposable
{
    public const int MaxRows = 128;

    private readonly DenseIndex<TKey, TState>? dense =
        reducer.Equality.Kind is KeyKind.Int32 or KeyKind.Int64 ? new(table, task.Reserve(), isSet: !HasStates) : null;

    private static bool HasStates => typeof(TState) != typeof(byte);

    /// <param name="slices">If not null, the part of each row's string that is its key.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Merge(Span<Keyed<TKey, TState>> rows, ReadOnlySpan<int> hashes, (int Start, int Length)[]? slices)
    {
        var keys = reducer.Equality.Compile();
        var (merge, arguments) = ((MergeStates<TState>)reducer.Merge.Code.Function, reducer.Merge.Arguments);
        Span<int> found = stackalloc int[MaxRows];
        found = found[..rows.Length];
        var covered = dense?.Prepare(rows) ?? 0;
        if (covered < rows.Length)
        {
            table.Locate(hashes, found, prefetch: HasStates || reducer.Equality.Kind != KeyKind.Int32);
            if (reducer.Equality.Kind == KeyKind.Text)
            {
                ConfirmText(rows, found, slices);
            }
            else if (reducer.Equality.Kind != KeyKind.Int32)
            {
                Confirm(rows, found, in keys);
            }
        }

        if (covered > 0)
        {
            dense!.Locate(rows, found);
        }

        for (var i = 0; i < rows.Length; i++)
        {
            // A key that was not there may have come since, earlier in this batch.
            var index = found[i] >= 0 ? found[i] : FindOrAdd(hashes[i], in rows[i], in keys);
            if (HasStates && index >= 0)
            {
                merge(arguments, ref table.Entries[index].Value, ref rows[i].Value);
            }
        }
    }

    public void Dispose() => dense?.Dispose();

    /// <returns>The key's entry, or -1 if the key is new and its row has been dealt with.</returns>
    private int FindOrAdd(int hash, in Keyed<TKey, TState> row, in KeyFunctions<TKey> keys)
    {
        var isDense = dense?.Covers(row.Key) == true;
        var index = isDense ? dense!.Find(row.Key) : table.Find(hash, in row.Key, in keys);
        if (index >= 0)
        {
            return index;
        }

        index = isDense ? table.TryAppend(in row.Key, row.Position) : table.TryAdd(hash, in row.Key, row.Position);
        if (index < 0)
        {
            overflow(hash, in row);
            return -1;
        }

        table.Entries[index].Value = row.Value;
        if (isDense)
        {
            dense!.Add(row.Key, index);
        }

        return -1;
    }

    /// <summary>Forgets the entries that share only their hash with the row.</summary>
    private void Confirm(Span<Keyed<TKey, TState>> rows, Span<int> found, in KeyFunctions<TKey> keys)
    {
        for (var i = 0; i < found.Length; i++)
        {
            if (found[i] >= 0 && !keys.Equal(ref table.Entries[found[i]].Key, in rows[i].Key))
            {
                found[i] = -1;
            }
        }
    }

    /// <summary><see cref="Confirm"/> for strings. A row that is not confirmed is given its key as a string of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ConfirmText(Span<Keyed<TKey, TState>> rows, Span<int> found, (int Start, int Length)[]? slices)
    {
        var stored = table.Entries;
        foreach (var index in found)
        {
            Prefetch.Text(Unsafe.As<TKey, string?>(ref stored[Math.Max(index, 0)].Key));
        }

        for (var i = 0; i < found.Length; i++)
        {
            ref var text = ref Unsafe.As<TKey, string>(ref rows[i].Key);
            var known = Unsafe.As<TKey, string?>(ref stored[Math.Max(found[i], 0)].Key);
            if (found[i] < 0 || !(slices is null ? TextKeys.Equal(known, text) : TextKeys.EqualsSlice(known, text, slices[i].Start, slices[i].Length)))
            {
                found[i] = -1;
                text = slices is null ? text : text.Substring(slices[i].Start, slices[i].Length);
            }
        }
    }
}
