using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Memory;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Joins;

[StructLayout(LayoutKind.Auto)]
internal struct JoinEntry<TKey, TRow>(TKey key, TRow row)
{
    public int Hash;
    public TKey Key = key;
    public TRow Row = row;
}

/// <summary>
/// The build side of a join: its rows in one array, sorted by bucket and otherwise in their own order, which is the order in
/// which LINQ matches them. Integer keys that lie close together are their own buckets.
/// </summary>
internal sealed class JoinTable<TKey, TRow> : IDisposable
{
    /// <summary>How sparse integer keys may be and still index an array.</summary>
    private const int MaxBucketsPerRow = 16;

    private const int AlwaysDenseRange = 1 << 10;

    private readonly JoinEntry<TKey, TRow>[] entries = [];
    private readonly Reservation? reservation;

    public JoinTable(Failure failure) => Failure = failure;

    public JoinTable(JoinInput<TKey, TRow> input, TaskContext task)
    {
        Failure = input.Failure;
        reservation = task.Reserve();
        try
        {
            reservation.Set(input.Bytes);
            var rows = ReadAll(input, task);
            var bucketOf = Recycler<int>.Rent(rows.Length);
            var bucketCount = input.HasIntegerKey && TryIndexDirectly(rows, bucketOf, task)
                ? (int)DenseRange
                : Hash(rows, bucketOf, input.Equality.Compile(), task);
            reservation.Set(input.Bytes + ((long)bucketCount * sizeof(int)));
            Starts = Recycler<int>.Rent(bucketCount + 2);
            Array.Clear(Starts);
            entries = SortByBucket(rows, bucketOf, Starts);
            Recycler<int>.Return(bucketOf);
            if (DenseRange == (ulong)rows.Length && !Starts.Take(bucketCount).Where((start, bucket) => start != bucket).Any())
            {
                Recycler<int>.Return(Starts);
                Starts = [];
            }
        }
        catch
        {
            reservation.Dispose();
            throw;
        }
    }

    public JoinEntry<TKey, TRow>[] Entries => entries;

    /// <summary>Bucket <c>b</c> runs from <c>Starts[b]</c> to <c>Starts[b + 1]</c>. It is empty if bucket <c>b</c> is just entry <c>b</c>.</summary>
    public int[] Starts { get; } = [];

    public int Mask { get; private set; }

    public long LowestKey { get; private set; }

    /// <summary>If not zero, a key's bucket is its distance from <see cref="LowestKey"/>.</summary>
    public ulong DenseRange { get; private set; }

    /// <summary>What the build side threw. It is kept for the rows that probe, since LINQ reads the inner side only for those.</summary>
    public Failure? Failure { get; }

    public void Dispose() => reservation?.Dispose();

    private static long IntegerOf(in TKey key) =>
        typeof(TKey) == typeof(int) ? Unsafe.As<TKey, int>(ref Unsafe.AsRef(in key)) : Unsafe.As<TKey, long>(ref Unsafe.AsRef(in key));

    private static JoinEntry<TKey, TRow>[] ReadAll(JoinInput<TKey, TRow> input, TaskContext task)
    {
        var rows = Recycler<JoinEntry<TKey, TRow>>.Rent(checked((int)input.Count));
        var filled = 0;
        foreach (var batch in input.Rows.Read(task))
        {
            foreach (ref readonly var row in batch.Span)
            {
                rows[filled++] = new JoinEntry<TKey, TRow>(row.Key, row.Value);
            }
        }

        return rows;
    }

    private static JoinEntry<TKey, TRow>[] SortByBucket(JoinEntry<TKey, TRow>[] rows, int[] bucketOf, int[] starts)
    {
        var (isSorted, previous) = (true, 0);
        foreach (var bucket in bucketOf)
        {
            starts[bucket + 1]++;
            isSorted &= bucket >= previous;
            previous = bucket;
        }

        // Filling a bucket moves its start to its end, which is the next one's start, so the starts begin one place to the right.
        for (int i = 1, total = 0; i < starts.Length; i++)
        {
            var count = starts[i];
            starts[i] = isSorted ? total + count : total;
            total += count;
        }

        if (isSorted)
        {
            return rows;
        }

        var sorted = Recycler<JoinEntry<TKey, TRow>>.Rent(rows.Length);
        for (var i = 0; i < rows.Length; i++)
        {
            sorted[starts[bucketOf[i] + 1]++] = rows[i];
        }

        Recycler<JoinEntry<TKey, TRow>>.Return(rows);
        return sorted;
    }

    private bool TryIndexDirectly(JoinEntry<TKey, TRow>[] rows, int[] bucketOf, TaskContext task)
    {
        var (lowest, highest) = (long.MaxValue, long.MinValue);
        foreach (ref readonly var row in rows.AsSpan())
        {
            (lowest, highest) = (Math.Min(lowest, IntegerOf(in row.Key)), Math.Max(highest, IntegerOf(in row.Key)));
        }

        var affordable = Math.Min(task.Workspace.Memory.Share / 2 / sizeof(int), 1 << 30);
        if (rows.Length == 0 || (ulong)(highest - lowest) >= (ulong)Math.Min(affordable, AlwaysDenseRange + ((long)rows.Length * MaxBucketsPerRow)))
        {
            return false;
        }

        (LowestKey, DenseRange) = (lowest, (ulong)(highest - lowest) + 1);
        for (var i = 0; i < rows.Length; i++)
        {
            bucketOf[i] = (int)(IntegerOf(in rows[i].Key) - lowest);
        }

        return true;
    }

    private int Hash(JoinEntry<TKey, TRow>[] rows, int[] bucketOf, KeyFunctions<TKey> keys, TaskContext task)
    {
        // Most probes of a selective join find nothing, and an empty bucket is the quickest way to learn that.
        var wanted = (long)rows.Length * (rows.Length < 1 << 16 ? 8 : 2);
        Mask = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(wanted, 1, 1 << 30)) - 1;
        for (var i = 0; i < rows.Length; i++)
        {
            task.Cancellation.ThrowIfCancellationRequested();
            rows[i].Hash = keys.Hash(in rows[i].Key);
            bucketOf[i] = rows[i].Hash & Mask;
        }

        return Mask + 1;
    }
}
