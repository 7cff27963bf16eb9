using System.Collections;
using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;

namespace RddLinq.Tests.Linq.Chains;

/// <summary>
/// Runs a query's tree on LINQ to Objects. Unlike <c>AsQueryable</c> it interprets the tree, which is many times quicker for a
/// query that runs once, gives up on a query that is too much work, and can replace the values that fail.
/// </summary>
/// <param name="substitute">Gives the value of an expression that throws inside a lambda; null to let it throw.</param>
internal sealed class Oracle(Func<Type, object?>? substitute = null) : ExpressionVisitor, IQueryProvider
{
    private static readonly ConcurrentDictionary<MethodInfo, MethodInfo> Twins = [];

    private int callsLeft = 150_000;
    private int lambdaDepth;

    /// <summary>The types of the exceptions that were replaced with values.</summary>
    public HashSet<Type> Replaced { get; } = [];

    /// <summary>The query as LINQ to Objects' own iterators.</summary>
    public static IEnumerable<T> Rows<T>(IQueryable<T> query) => query.Provider.Execute<IEnumerable<T>>(query.Expression);

    public IQueryable<T> Open<T>(IEnumerable<T> rows) => new Query<T>(this, rows);

    public IQueryable<T> CreateQuery<T>(Expression expression) => new Query<T>(this, expression);

    public IQueryable CreateQuery(Expression expression) => throw new NotSupportedException();

    public object Execute(Expression expression) => throw new NotSupportedException();

    public TResult Execute<TResult>(Expression expression) => Expression.Lambda<Func<TResult>>(Visit(expression)).Compile(preferInterpretation: true)();

    protected override Expression VisitConstant(ConstantExpression node) => node.Value switch
    {
        IQuery query => Inline(query),
        IEnumerable<Row> rows and not IList when substitute is not null => Expression.Constant(Guard(rows), typeof(IEnumerable<Row>)),
        _ => node,
    };

    protected override Expression VisitMember(MemberExpression node) =>
        node is { Expression: ConstantExpression closure, Member: FieldInfo field } && field.GetValue(closure.Value) is IQuery query
            ? Inline(query)
            : Guard(base.VisitMember(node));

    protected override Expression VisitUnary(UnaryExpression node) => node.NodeType == ExpressionType.Quote ? Visit(node.Operand) : base.VisitUnary(node);

    protected override Expression VisitBinary(BinaryExpression node) => node.NodeType == ExpressionType.Divide ? Guard(base.VisitBinary(node)) : base.VisitBinary(node);

    protected override Expression VisitLambda<T>(Expression<T> node)
    {
        lambdaDepth++;
        var body = Expression.Block(Expression.Invoke(Expression.Constant(new Action(CountCall))), Visit(node.Body));
        lambdaDepth--;
        return node.Update(body, node.Parameters);
    }

    protected override Expression VisitMethodCall(MethodCallExpression node) => Guard(node switch
    {
        _ when node.Method.DeclaringType == typeof(Queryable) => Expression.Call(Twins.GetOrAdd(node.Method, TwinOf), Visit(node.Arguments)),

        // The interpreter cannot hold a span.
        { Method.Name: nameof(MemoryExtensions.Contains), Arguments: [MethodCallExpression { Type.IsByRefLike: true } span, var item] } =>
            Expression.Call(typeof(Enumerable), nameof(Enumerable.Contains), [item.Type], Visit(span.Arguments[0]), Visit(item)),
        _ => base.VisitMethodCall(node),
    });

    private static MethodInfo TwinOf(MethodInfo method)
    {
        static string Signature(MethodInfo any) => string.Join(",", any.GetParameters().Select(parameter =>
            (typeof(LambdaExpression).IsAssignableFrom(parameter.ParameterType) ? parameter.ParameterType.GenericTypeArguments[0] : parameter.ParameterType)
                .ToString().Replace("Queryable", "Enumerable", StringComparison.Ordinal).Replace("System.Linq.", "", StringComparison.Ordinal)
                .Replace("System.Collections.Generic.", "", StringComparison.Ordinal).Replace("System.Collections.", "", StringComparison.Ordinal)));

        var types = method.GetGenericArguments();
        return typeof(Enumerable).GetMethods()
            .Where(twin => twin.Name == method.Name && twin.GetGenericArguments().Length == types.Length)
            .Select(twin => twin.IsGenericMethod ? twin.MakeGenericMethod(types) : twin)
            .First(twin => Signature(twin) == Signature(method));
    }

    private Expression Inline(IQuery query) => query.Rows ?? Visit(query.Expression);

    private void CountCall()
    {
        if (--callsLeft < 0)
        {
            throw new TooMuchWorkException();
        }
    }

    private Expression Guard(Expression value)
    {
        if (substitute is null || lambdaDepth == 0 || value.Type.IsInterface)
        {
            return value;
        }

        var error = Expression.Parameter(typeof(SystemException));
        var note = Expression.Constant(new Action<Exception>(caught => Replaced.Add(caught.GetType())));
        var replacement = substitute(value.Type) is { } chosen ? Expression.Constant(chosen, value.Type) : (Expression)Expression.Default(value.Type);
        return Expression.TryCatch(value, Expression.Catch(error, Expression.Block(Expression.Invoke(note, error), replacement)));
    }

    /// <summary>A plain sequence runs its own lambdas, out of the oracle's sight, so it is the row that fails that is replaced.</summary>
    private IEnumerable<Row> Guard(IEnumerable<Row> rows)
    {
        var read = new List<Row>();
        if (Record.Exception(() => read.AddRange(rows)) is { } error)
        {
            Replaced.Add(error.GetType());
            read.Add((Row)substitute!(typeof(Row))!);
        }

        return read;
    }

    private interface IQuery : IQueryable
    {
        /// <summary>The collection, if the query has no operators.</summary>
        Expression? Rows { get; }
    }

    private sealed class Query<T> : IOrderedQueryable<T>, IQuery
    {
        public Query(Oracle oracle, IEnumerable<T> rows) =>
            (Provider, Rows, Expression) = (oracle, Expression.Constant(rows, typeof(IEnumerable<T>)), Expression.Constant(this));

        public Query(Oracle oracle, Expression expression) => (Provider, Expression) = (oracle, expression);

        public Expression? Rows { get; }

        public Type ElementType => typeof(T);

        public Expression Expression { get; }

        public IQueryProvider Provider { get; }

        public IEnumerator<T> GetEnumerator() => Oracle.Rows(this).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}

/// <summary>A chain's joins have multiplied its rows beyond what a test can wait for.</summary>
internal sealed class TooMuchWorkException : Exception;
