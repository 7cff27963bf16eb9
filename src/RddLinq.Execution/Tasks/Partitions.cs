using RddLinq.Execution.Expressions;

namespace RddLinq.Execution.Tasks;

/// <summary>Helpers for sequences of partitions. A list is known in full; any other sequence is produced on demand.</summary>
internal static class Partitions
{
    /// <summary>Like <c>Select</c>, but a list stays a list.</summary>
    public static IEnumerable<Partition<TOut>> Map<TIn, TOut>(this IEnumerable<Partition<TIn>> inputs, Func<Partition<TIn>, int, Partition<TOut>> wrap)
    {
        if (inputs is not IReadOnlyList<Partition<TIn>> list)
        {
            return inputs.Guarded().Select(wrap);
        }

        var outputs = new Partition<TOut>[list.Count];
        for (var i = 0; i < outputs.Length; i++)
        {
            outputs[i] = wrap(list[i], i);
        }

        return outputs;
    }

    public static Partition<T>[] Create<T>(int count, Func<int, Partition<T>> create) => [.. Enumerable.Range(0, count).Select(create)];

    /// <summary>Where slice <paramref name="index"/> of <paramref name="count"/> starts, as Spark cuts them.</summary>
    public static long SliceStart(long length, long index, long count) => (long)((Int128)index * length / count);
}
