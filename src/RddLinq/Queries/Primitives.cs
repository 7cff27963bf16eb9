using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Sources;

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

/// <summary>A value in a tree that plans show by name, as they show a captured variable. RDD operators pass delegates this way.</summary>
internal sealed class NamedValue(string name, object value, Type type) : Expression
{
    public string Name => name;

    public object Value => value;

    public override Type Type => type;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override bool CanReduce => true;

    public override Expression Reduce() => Constant(value, type);

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}

/// <summary>Queries that are read from a source instead of being computed, as cached ones are. Later and earlier uses both see it.</summary>
internal static class StandIns
{
    private static readonly ConditionalWeakTable<Expression, Source> Sources = [];
    private static volatile bool hasAny;

    public static void Set(Expression query, Source source)
    {
        hasAny = true;
        Sources.AddOrUpdate(query, source);
    }

    public static void Remove(Expression query) => Sources.Remove(query);

    public static Source? For(Expression query) => hasAny && Sources.TryGetValue(query, out var source) ? source : null;
}
