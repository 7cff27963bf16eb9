namespace RddLinq.Execution.Keys;

/// <summary>Folds each key's rows with the user's functions, which need not be mergeable.</summary>
internal sealed class FunctionReducer<TKey, TIn, TState>(KeyEquality<TKey> equality, Func<TKey, TIn, TState> start, Func<TState, TIn, TState> update)
    : FoldReducer<TKey, TIn, TState>(equality)
{
    protected override TState Start(in TKey key, in TIn first) => start(key, first);

    protected override void Update(ref TState state, in TIn row) => state = update(state, row);
}
