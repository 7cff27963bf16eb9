using RddLinq.Execution.Compilation;

namespace RddLinq.Execution.Keys;

/// <summary>Folds each key's rows with generated functions: from a key and a first row, and from a state and a later row.</summary>
internal sealed class CodeReducer<TKey, TIn, TState>(KeyEquality<TKey> equality, BoundCode start, BoundCode step) : FoldReducer<TKey, TIn, TState>(equality)
{
    protected override TState Start(in TKey key, in TIn first) => ((Func<object?[], TKey, TIn, TState>)start.Code.Function)(start.Arguments, key, first);

    protected override void Update(ref TState state, in TIn row) =>
        state = ((Func<object?[], TState, TIn, TState>)step.Code.Function)(step.Arguments, state, row);
}
