using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Aggregates;

/// <summary>Min when <c>direction</c> is -1, Max when it is 1. Nulls are skipped and the first of equal values wins.</summary>
internal struct ExtremeState<T>
{
    public bool HasValue { get; private set; }

    public T Value { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T value, int direction, IComparer<T>? comparer)
    {
        if (value is not null && (!HasValue || Selection.Beats(value, Value, direction, comparer)))
        {
            (HasValue, Value) = (true, value);
        }
    }

    public void Merge(ExtremeState<T> later, int direction, IComparer<T>? comparer)
    {
        if (later.HasValue)
        {
            Add(later.Value, direction, comparer);
        }
    }
}

/// <summary>MinBy or MaxBy. Null keys are skipped, but if all are null the first row wins.</summary>
internal struct ExtremeByState<TKey, T>
{
    private TKey best;

    public bool HasValue { get; private set; }

    public T Value { get; private set; }

    public void Add(TKey key, T value, int direction, IComparer<TKey>? comparer)
    {
        if (!HasValue || (key is not null && (best is null || Selection.Beats(key, best, direction, comparer))))
        {
            (HasValue, best, Value) = (true, key, value);
        }
    }

    public void Merge(ExtremeByState<TKey, T> later, int direction, IComparer<TKey>? comparer)
    {
        if (later.HasValue)
        {
            Add(later.best, later.Value, direction, comparer);
        }
    }
}

internal struct FirstState<T>
{
    public bool HasValue { get; private set; }

    public T Value { get; private set; }

    public readonly bool IsDone => HasValue;

    public void Add(T value) => (HasValue, Value) = (true, value);

    public void Merge(FirstState<T> later) => this = later;
}

internal struct LastState<T>
{
    public bool HasValue { get; private set; }

    public T Value { get; private set; }

    public void Add(T value) => (HasValue, Value) = (true, value);

    public void Merge(LastState<T> later) => this = later.HasValue ? later : this;
}

internal struct AnyState
{
    public bool IsDone { get; private set; }

    public void Add() => IsDone = true;

    public void Merge(AnyState later) => this = later;
}

/// <summary>Combines values with a function that the user promises is associative.</summary>
[Rounds]
internal struct ReduceState<T>
{
    public bool HasValue { get; private set; }

    public T Value { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T value, Func<T, T, T> combine) => (Value, HasValue) = (HasValue ? combine(Value, value) : value, true);

    public void Merge(ReduceState<T> later, Func<T, T, T> combine)
    {
        if (later.HasValue)
        {
            Add(later.Value, combine);
        }
    }
}

/// <summary>The lowest position among a group's rows, with a value from that row, in whatever order the rows come.</summary>
internal struct EarliestState<TPosition, T>
    where TPosition : struct, IComparable<TPosition>
{
    private bool hasValue;

    public TPosition Position { get; private set; }

    public T Value { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(TPosition position, T value)
    {
        if (!hasValue || position.CompareTo(Position) < 0)
        {
            (hasValue, Position, Value) = (true, position, value);
        }
    }

    public void Merge(EarliestState<TPosition, T> later)
    {
        if (later.hasValue)
        {
            Add(later.Position, later.Value);
        }
    }
}
