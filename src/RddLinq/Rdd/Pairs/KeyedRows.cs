using RddLinq.Execution.Keys;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Steps;

namespace RddLinq.Rdd.Pairs;

/// <summary>Runs the engine's spilling reducers over pairs.</summary>
internal static class KeyedRows
{
    public static KeyEquality<TKey> Equality<TKey>(RddContext context, StageScope scope) =>
        (context.Options.CollideHashes ? Shapes<TKey>.Colliding : Shapes<TKey>.Plain).Bind<TKey>(scope);

    /// <summary>Gives one pair for each key of each partition, in order of first appearance.</summary>
    public static IQueryable<(TKey Key, TOut Value)> ReduceEachPartition<TKey, TIn, TOut>(
        this IQueryable<(TKey Key, TIn Value)> source, string name, Func<KeyEquality<TKey>, KeyedReducer<TKey, TIn, TOut>> create)
    {
        var context = RddProvider.ContextOf(source, name);
        return source.PerPartition(name, scope => Reducing(create(Equality<TKey>(context, scope))), keepsPlacement: true, typeof(TKey));
    }

    public static IEnumerable<Batch<(TKey Key, TOut Value)>> Reduce<TKey, TIn, TOut>(
        IEnumerable<Batch<(TKey Key, TIn Value)>> pairs, KeyedReducer<TKey, TIn, TOut> reducer, TaskContext task)
    {
        (TKey, TOut)[] buffer = [];
        foreach (var batch in reducer.Reduce(Numbered(pairs), task))
        {
            buffer = buffer.Length < batch.Count ? new (TKey, TOut)[batch.Count] : buffer;
            for (var i = 0; i < batch.Count; i++)
            {
                buffer[i] = (batch.Span[i].Key, batch.Span[i].Value);
            }

            yield return new(buffer, 0, batch.Count);
        }
    }

    private static Transform<(TKey, TIn), (TKey, TOut)> Reducing<TKey, TIn, TOut>(KeyedReducer<TKey, TIn, TOut> reducer) =>
        (rows, _, task) => Reduce(rows, reducer, task);

    private static IEnumerable<Batch<Keyed<TKey, TValue>>> Numbered<TKey, TValue>(IEnumerable<Batch<(TKey Key, TValue Value)>> pairs)
    {
        Keyed<TKey, TValue>[] buffer = [];
        long position = 0;
        foreach (var batch in pairs)
        {
            buffer = buffer.Length < batch.Count ? new Keyed<TKey, TValue>[batch.Count] : buffer;
            for (var i = 0; i < batch.Count; i++)
            {
                buffer[i] = new(position++, batch.Span[i].Key, batch.Span[i].Value);
            }

            yield return new(buffer, 0, batch.Count);
        }
    }

    private static class Shapes<TKey>
    {
        public static readonly KeyShape Plain = new([new KeyPart(typeof(TKey))]);
        public static readonly KeyShape Colliding = new([new KeyPart(typeof(TKey))], collide: true);
    }
}
