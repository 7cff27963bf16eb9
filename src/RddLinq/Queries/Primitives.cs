using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Queries;

/// <summary>The operators that a query's tree may hold besides <see cref="Queryable"/>'s. They are parsed, never called.</summary>
internal static class Primitives
{
    public static IQueryable<T> AsUnordered<T>(IQueryable<T> source) => throw NotCallable();

    public static IQueryable<T> WithCancellation<T>(IQueryable<T> source, CancellationToken token) => throw NotCallable();

    /// <summary>Combines the values of each key within each partition.</summary>
    public static IQueryable<(TKey, TValue)> ReducePartitions<TKey, TValue>(IQueryable<(TKey, TValue)> source, Func<TValue, TValue, TValue> combine) =>
        throw NotCallable();

    public static IQueryable<TOut> Step1<T, TOut>(IQueryable<T> source, PartitionStep step) => throw NotCallable();

    public static IQueryable<TOut> Step2<T, T2, TOut>(IQueryable<T> source, IQueryable<T2> second, PartitionStep step) => throw NotCallable();

    /// <summary>The query with one more of these operators.</summary>
    public static IQueryable<TOut> Then<TOut>(this IQueryable source, string primitive, Type[] typeArguments, params Expression[] arguments) =>
        source.Provider.CreateQuery<TOut>(Expression.Call(Generic.Method(typeof(Primitives), primitive, typeArguments), [source.Expression, .. arguments]));

    public static IQueryable<TOut> Apply<T, TOut>(this IQueryable<T> source, PartitionStep<TOut> step) =>
        source.Then<TOut>(nameof(Step1), [typeof(T), typeof(TOut)], Expression.Constant(step, typeof(PartitionStep)));

    public static IQueryable<TOut> Apply<T, T2, TOut>(this IQueryable<T> source, IQueryable<T2> second, PartitionStep<TOut> step) =>
        source.Then<TOut>(nameof(Step2), [typeof(T), typeof(T2), typeof(TOut)], second.Expression, Expression.Constant(step, typeof(PartitionStep)));

    private static NotSupportedException NotCallable() => new("This operator exists only in RddLinq's queries. Start the query with AsRdd().");
}
