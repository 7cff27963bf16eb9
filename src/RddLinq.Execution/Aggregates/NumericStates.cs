using System.Runtime.CompilerServices;
using RddLinq.Execution.Compilation;

namespace RddLinq.Execution.Aggregates;

internal interface ISumState<TSelf, TValue>
{
    void Add(TValue value);

    void Merge(TSelf later);
}

internal struct AverageState<TSum, TValue>(TSum sum, CountState rows)
    where TSum : struct, ISumState<TSum, TValue>
{
    public TSum Sum = sum;
    public CountState Rows = rows;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(TValue value)
    {
        Sum.Add(value);
        Rows.Add();
    }

    public void Merge(AverageState<TSum, TValue> later)
    {
        Sum.Merge(later.Sum);
        Rows.Merge(later.Rows);
    }
}

internal struct CountState
{
    public long Count { get; private set; }

    public void Add() => Count++;

    public void Merge(CountState later) => Count += later.Count;

    public void AddMany(long count) => Count += count;
}

/// <summary>A total that cannot overflow on the way, so only one that does not fit at the end is an error.</summary>
internal struct IntegerSumState : ISumState<IntegerSumState, long>
{
    private ulong low;
    private long high;

    public readonly long Total => long.CreateChecked(new Int128((ulong)high, low));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long value)
    {
        low += (ulong)value;
        high += (value >> 63) + (low < (ulong)value ? 1 : 0);
    }

    public void Merge(IntegerSumState later) => AddMany(new Int128((ulong)later.high, later.low));

    public void AddMany(Int128 total)
    {
        total += new Int128((ulong)high, low);
        (low, high) = ((ulong)total, (long)(total >> 64));
    }
}

/// <summary>Sums ints in 64 bits, which takes over four billion rows to overflow.</summary>
internal struct IntSumState : ISumState<IntSumState, long>
{
    public long Total { get; private set; }

    public void Add(long value) => Total = checked(Total + value);

    public void Merge(IntSumState later) => Add(later.Total);

    public void AddMany(Int128 total) => Add(checked((long)total));
}

/// <summary>Floats are summed as doubles, as in LINQ.</summary>
[Rounds]
internal struct DoubleSumState : ISumState<DoubleSumState, double>
{
    public double Total { get; private set; }

    public void Add(double value) => Total += value;

    public void Merge(DoubleSumState later) => Total += later.Total;
}

/// <summary>Like the integer sums, it fails only if the final total does not fit.</summary>
[Rounds]
internal struct DecimalSumState : ISumState<DecimalSumState, decimal>
{
    private FastDecimal.Parts total;

    /// <summary>How many times <see cref="decimal.MaxValue"/> was set aside to avoid an overflow.</summary>
    private long carried;

    public readonly decimal Total => carried == 0 ? Running : Running + (carried * decimal.MaxValue);

    private readonly decimal Running => Unsafe.BitCast<FastDecimal.Parts, decimal>(total);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(decimal value)
    {
        var parts = FastDecimal.Parts.Of(value);
        var low = total.Low + parts.Low;
        if (parts.Flags == total.Flags && parts.High == 0 && low >= parts.Low)
        {
            total = total with { Low = low };
        }
        else
        {
            this = Plus(this, value);
        }
    }

    public void Merge(DecimalSumState later)
    {
        carried += later.carried;
        Add(later.Running);
    }

    /// <summary>Takes and returns a copy, so that the caller's state can stay in registers.</summary>
    private static DecimalSumState Plus(DecimalSumState state, decimal value)
    {
        var running = state.Running;
        var isHuge = (state.total.High | FastDecimal.Parts.Of(value).High) >= 1u << 31;
        if (isHuge && Math.Sign(running) == Math.Sign(value) && Math.Abs(running) > decimal.MaxValue - Math.Abs(value))
        {
            state.carried += Math.Sign(value);
            value -= Math.Sign(value) * decimal.MaxValue;
        }

        state.total = FastDecimal.Parts.Of(running + value);
        return state;
    }
}
