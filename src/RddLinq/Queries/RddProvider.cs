using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Queries;

internal sealed class RddProvider(RddContext context) : IQueryProvider
{
    public RddContext Context => context;

    /// <summary>The context that a query runs on.</summary>
    /// <param name="operation">Named in the error if the query belongs to another provider.</param>
    public static RddContext ContextOf(IQueryable source, [System.Runtime.CompilerServices.CallerMemberName] string operation = "")
    {
        ArgumentNullException.ThrowIfNull(source);
        return source.Provider is RddProvider provider ? provider.Context : throw new InvalidOperationException(
            $"{operation} works on RddLinq's queries, and this one belongs to {source.Provider.GetType().Name}. Call AsRdd() on it first.");
    }

    public IQueryable<TElement> CreateQuery<TElement>(Expression expression) => new RddQuery<TElement>(this, expression);

    public IQueryable CreateQuery(Expression expression) =>
        Generic.Call<IQueryable>(typeof(RddProvider), nameof(CreateTyped), [ElementOf(expression)], this, expression);

    public TResult Execute<TResult>(Expression expression) => QueryRunner.Execute<TResult>(context, expression, CancellationToken.None);

    public object? Execute(Expression expression) => Execute<object?>(expression);

    private static IQueryable CreateTyped<TElement>(RddProvider provider, Expression expression) => provider.CreateQuery<TElement>(expression);

    private static Type ElementOf(Expression expression)
    {
        ArgumentNullException.ThrowIfNull(expression);
        return SequenceTypes.ElementOf(expression.Type)
            ?? throw new ArgumentException($"A query must be a sequence, and this expression is a {expression.Type.Name}.", nameof(expression));
    }
}
