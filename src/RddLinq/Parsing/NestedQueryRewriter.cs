using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>
/// Prepares the queries inside a lambda. The part of one that does not depend on the row becomes a <see cref="Subquery"/>, and
/// the operators applied to that become LINQ to Objects', which the optimizer may then turn into a join.
/// </summary>
internal sealed class NestedQueryRewriter(Lowering lowering, SlotCounter slots)
{
    public Expression Rewrite(Expression body) => body.Rewrite(node => node switch
    {
        _ when IsRddQuery(node) => AsDeclared(Sequence(node), node.Type),
        MethodCallExpression call when QueryableTwin(call) is { } twin => Rewrite(twin),
        MethodCallExpression call when call.Method.DeclaringType == typeof(Enumerable) && call.Arguments.Any(IsRddQuery) =>
            call.Update(null, call.Arguments.Select(argument => AsSequence(Rewrite(argument)))),

        // A sorted query that is given a name may be given a ThenBy later.
        NewExpression creation when creation.Arguments.Any(IsSorted) => creation.Update(creation.Arguments.Select(argument =>
            IsSorted(argument) ? AsDeclared(Sequence(argument, staysOrdered: true), argument.Type) : Rewrite(argument))),
        _ => Fold(node),
    });

    /// <summary>Where a lambda keeps a query itself, its rows must still be an <see cref="IQueryable{T}"/>.</summary>
    public static IQueryable<T> AsQuery<T>(IEnumerable<T> rows) => rows.AsQueryable();

    /// <summary>A query that is only enumerated need not be made an <see cref="IQueryable{T}"/> again.</summary>
    public static Expression AsSequence(Expression query)
    {
        var value = query is UnaryExpression { NodeType: ExpressionType.Convert } cast ? cast.Operand : query;
        return value is MethodCallExpression { Method.Name: nameof(AsQuery) } call && call.Method.DeclaringType == typeof(NestedQueryRewriter)
            ? call.Arguments[0]
            : query;
    }

    private static bool IsRddQuery(Expression node) => ChainParser.SourceOf(node) is var source && (source is QueryReference || AsSequence(source) != source);

    private static bool IsSorted(Expression node) =>
        Parameterizer.IsOperator(node) && typeof(IOrderedQueryable).IsAssignableFrom(node.Type) && IsRddQuery(node);

    /// <summary>Dates and decimals written as literals are made once, and then cannot throw.</summary>
    private static ConstantExpression? Fold(Expression node)
    {
        try
        {
            return node switch
            {
                NewExpression { Constructor: { } constructor } creation
                    when node.Type.IsValueType && KeyTypes.IsPlain(node.Type) && node.Type != typeof(DateTimeOffset)
                        && creation.Arguments.All(argument => argument is ConstantExpression) =>
                    Expression.Constant(constructor.Invoke([.. creation.Arguments.Select(argument => ((ConstantExpression)argument).Value)]), node.Type),
                UnaryExpression { NodeType: ExpressionType.Convert, Operand: ConstantExpression { Value: int whole } } when node.Type == typeof(decimal) =>
                    Expression.Constant((decimal)whole),
                _ => null,
            };
        }
        catch (TargetInvocationException)
        {
            // It throws if and when a row reaches it.
            return null;
        }
    }

    private static Expression AsDeclared(Expression value, Type declared)
    {
        if (declared.IsAssignableFrom(value.Type))
        {
            return value.As(declared);
        }

        return Expression.Call(typeof(NestedQueryRewriter), nameof(AsQuery), [SequenceTypes.ElementOf(declared)!], value).As(declared);
    }

    /// <summary>LINQ takes its shortcuts into a query that is declared as a plain sequence too, so such a call must be planned with it.</summary>
    private static MethodCallExpression? QueryableTwin(MethodCallExpression call)
    {
        var takesShortcut = call is { Method.Name: "Contains", Arguments.Count: 2 }
            or { Method.Name: "Count" or "Any" or "First" or "FirstOrDefault" or "Last" or "LastOrDefault", Arguments.Count: 1 };
        if (!takesShortcut || call.Method.DeclaringType != typeof(Enumerable) || call.Arguments[0] is not QueryReference reference)
        {
            return null;
        }

        var row = call.Method.GetGenericArguments();
        var query = new QueryReference(reference.Query, typeof(IQueryable<>).MakeGenericType(row));
        return Expression.Call(typeof(Queryable), call.Method.Name, row, [query, .. call.Arguments.Skip(1)]);
    }

    private static MethodInfo EnumerableTwin(MethodInfo method)
    {
        static Type Plain(Type type) =>
            type == typeof(IQueryable) ? typeof(System.Collections.IEnumerable)
            : !type.IsGenericType ? type
            : type.GetGenericTypeDefinition() == typeof(Expression<>) ? type.GenericTypeArguments[0]
            : type.GetGenericTypeDefinition() == typeof(IQueryable<>) ? typeof(IEnumerable<>).MakeGenericType(type.GenericTypeArguments)
            : type.GetGenericTypeDefinition() == typeof(IOrderedQueryable<>) ? typeof(IOrderedEnumerable<>).MakeGenericType(type.GenericTypeArguments)
            : type;
        var roles = OperatorCall.RolesOf(method);
        var wanted = method.GetParameters()
            .Select((parameter, i) => roles[i] == ArgumentRole.Value ? parameter.ParameterType : Plain(parameter.ParameterType)).ToList();
        var typeArguments = method.GetGenericArguments();
        return typeof(Enumerable).GetMethods()
            .Where(twin => twin.Name == method.Name && twin.GetGenericArguments().Length == typeArguments.Length)
            .Select(twin => twin.IsGenericMethod ? twin.MakeGenericMethod(typeArguments) : twin)
            .First(twin => twin.GetParameters().Select(parameter => parameter.ParameterType).SequenceEqual(wanted));
    }

    private static bool CanBePlanned(Expression query)
    {
        for (; query is MethodCallExpression call && Parameterizer.IsOperator(query); query = call.Arguments[0])
        {
            var isPlannable = OperatorCall.RolesOf(call.Method).Zip(call.Arguments).Skip(1).All(argument => argument.First switch
            {
                ArgumentRole.Query => IsRddQuery(argument.Second.WithoutUpcasts()) && CanBePlanned(argument.Second.WithoutUpcasts()),
                ArgumentRole.Lambda => argument.Second is UnaryExpression { Operand: LambdaExpression lambda } && lambda.FreeVariables().Count == 0,
                _ => argument.Second is Slot
                    || (argument.Second is ConstantExpression && argument.Second.Type != typeof(Index) && argument.Second.Type != typeof(Range)),
            });
            if (!isPlannable)
            {
                return false;
            }
        }

        return query is QueryReference or SourceNode;
    }

    /// <summary>It shuffles or draws random values, so each row must run that part for itself. Behind an RDD operator, no part can.</summary>
    private static bool DiffersEachTime(Expression query)
    {
        while (query is QueryReference reference)
        {
            query = reference.Query;
        }

        return query is MethodCallExpression call && call.Method.DeclaringType == typeof(Queryable)
            && (KnownMethods.IsVolatile(call.Method) || call.Arguments.Skip(1).Any(argument => argument.Has(IsRandom))
                || StackGuard.Run(call.Arguments[0], DiffersEachTime));

        static bool IsRandom(Expression node) => node is MethodCallExpression inner && KnownMethods.IsVolatile(inner.Method);
    }

    /// <param name="isSearched">Only Contains reads the rows.</param>
    private Expression Sequence(Expression query, bool staysOrdered = false, bool isSearched = false)
    {
        if (AsSequence(query) is var kept && kept != query)
        {
            return kept;
        }

        if (!staysOrdered && CanBePlanned(query) && !DiffersEachTime(query))
        {
            var (plan, finish) = lowering.LowerNested(query, isSearched);
            var rows = Expression.Parameter(typeof(IEnumerable<>).MakeGenericType(plan.Row.Type), "rows");
            return new Subquery(plan, finish ?? Expression.Lambda(rows, rows), slots.Next(), isRows: finish is null);
        }

        if (query is QueryReference { Query: var referenced })
        {
            return Sequence(referenced, staysOrdered, isSearched);
        }

        var call = (MethodCallExpression)query;
        var isThenBy = call.Method.Name is nameof(Queryable.ThenBy) or nameof(Queryable.ThenByDescending);
        var isPlainContains = call is { Method.Name: nameof(Queryable.Contains), Arguments.Count: 2 };
        var arguments = OperatorCall.RolesOf(call.Method).Zip(call.Arguments, (role, argument) => role switch
        {
            ArgumentRole.Query when argument == call.Arguments[0] => Sequence(argument, isThenBy, isPlainContains),
            ArgumentRole.Query when IsRddQuery(argument) => Sequence(argument),
            ArgumentRole.Lambda => argument is UnaryExpression { NodeType: ExpressionType.Quote } quote
                ? Rewrite(quote.Operand)
                : Expression.Call(Rewrite(argument), nameof(LambdaExpression.Compile), null),
            _ => Rewrite(argument),
        });
        return Expression.Call(EnumerableTwin(call.Method), arguments);
    }
}
