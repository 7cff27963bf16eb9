using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Queries;

namespace RddLinq.Rdd.Steps;

/// <summary>Puts the user's delegates into LINQ operators, so that they fuse with their neighbours and share cached plans.</summary>
internal static class Fused
{
    /// <summary>The lambda <c>row =&gt; function(row)</c>.</summary>
    /// <param name="name">What plans call the function.</param>
    public static Expression<Func<T, TResult>> Calling<T, TResult>(string name, Func<T, TResult> function)
    {
        var row = Expression.Parameter(typeof(T), "row");
        return Expression.Lambda<Func<T, TResult>>(Expression.Invoke(Named(name, function), row), row);
    }

    /// <summary>Turns <c>(function, row) =&gt; body</c> into <c>row =&gt; body</c>.</summary>
    public static Expression<Func<T, TResult>> With<TFunction, T, TResult>(TFunction function, Expression<Func<TFunction, T, TResult>> lambda)
        where TFunction : Delegate
    {
        var (parameter, row) = (lambda.Parameters[0], lambda.Parameters[1]);
        return Expression.Lambda<Func<T, TResult>>(lambda.Body.Replace(parameter, Named(parameter.Name!, function)), row);
    }

    public static NamedValue Named<TFunction>(string name, TFunction function)
        where TFunction : Delegate => new(name, function, typeof(TFunction));
}
