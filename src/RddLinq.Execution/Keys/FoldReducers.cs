using System.Runtime.CompilerServices;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>Merges the partial states of each key.</summary>
/// <param name="merge">A <see cref="MergeStates{TState}"/>.</param>
internal sealed class MergeReducer<TKey, TState>(KeyEquality<TKey> equality, BoundCode merge) : FoldReducer<TKey, TState, TState>(equality)
{
    public BoundCode Merge => merge;

    /// <summary>A state that holds objects is merged into an empty one, so that a retry finds its stored input unchanged.</summary>
    protected override TState Start(in TKey key, in TState first)
    {
        if (!RuntimeHelpers.IsReferenceOrContainsReferences<TState>())
        {
            return first;
        }

        TState state = default!;
        Update(ref state, in first);
        return state;
    }

    protected override void Update(ref TState state, in TState row) =>
        Unsafe.As<MergeStates<TState>>(merge.Code.Function)(merge.Arguments, ref state, ref Unsafe.AsRef(in row));
}

/// <summary>Folds each key's rows with the user's functions, which need not be mergeable.</summary>
internal sealed class FunctionReducer<TKey, TIn, TState>(KeyEquality<TKey> equality, Func<TKey, TIn, TState> start, Func<TState, TIn, TState> update)
    : FoldReducer<TKey, TIn, TState>(equality)
{
    protected override TState Start(in TKey key, in TIn first) => start(key, first);

    protected override void Update(ref TState state, in TIn row) => state = update(state, row);
}

/// <summary>Folds each key's rows with generated functions: from a key and a first row, and from a state and a later row.</summary>
internal sealed class CodeReducer<TKey, TIn, TState>(KeyEquality<TKey> equality, BoundCode start, BoundCode step) : FoldReducer<TKey, TIn, TState>(equality)
{
    protected override TState Start(in TKey key, in TIn first) => ((Func<object?[], TKey, TIn, TState>)start.Code.Function)(start.Arguments, key, first);

    protected override void Update(ref TState state, in TIn row) =>
        state = ((Func<object?[], TState, TIn, TState>)step.Code.Function)(step.Arguments, state, row);
}

/// <summary>Keeps each key's first row, and yields it without waiting for the rest.</summary>
internal sealed class FirstRowReducer<TKey, TValue>(KeyEquality<TKey> equality) : KeyedReducer<TKey, TValue, TValue>(equality)
{
    protected override IEnumerable<Batch<Keyed<TKey, TValue>>> ReduceWhatFits(
        IEnumerable<Batch<Keyed<TKey, TValue>>> rows, ReducePass<TKey, TValue, TValue> pass)
    {
        using var seen = new KeyTable<TKey, byte>(pass.Task, pass.MinimumKeys);
        var keys = Equality.Compile();
        Keyed<TKey, TValue>[] fresh = [];
        foreach (var batch in rows)
        {
            fresh = fresh.Length < batch.Count ? new Keyed<TKey, TValue>[batch.Count] : fresh;
            var count = 0;
            foreach (ref readonly var row in batch.Span)
            {
                var hash = keys.Hash(in row.Key);
                if (seen.Find(hash, in row.Key, in keys) >= 0)
                {
                    continue;
                }

                if (seen.TryAdd(hash, in row.Key, row.Position) >= 0)
                {
                    fresh[count++] = row;
                }
                else
                {
                    pass.SetAside(hash, in row);
                }
            }

            yield return new(fresh, 0, count);
        }
    }
}
