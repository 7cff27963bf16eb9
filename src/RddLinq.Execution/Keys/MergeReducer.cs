using System.Runtime.CompilerServices;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Compilation;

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
