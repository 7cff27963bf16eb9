using System.Collections;
using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq.Parsing;

/// <summary>
/// Separates a query's shape, which the plan cache is keyed on, from its values: sources, captured variables and arguments.
/// When no plan is cached it walks the tree a second time, putting a slot in each value's place.
/// </summary>
internal sealed class Parameterizer : ShapeWriter
{
    /// <summary>How deep one lambda's expression may nest.</summary>
    public const int MaxLambdaDepth = 4_000;

    /// <summary>How many operators may be stacked on one another.</summary>
    public const int MaxOperatorDepth = 50_000;

    private const int ShallowDepth = 64;
    private const int RecentValues = 16;

    private readonly int parallelism;
    private readonly Expression? computed;
    private readonly Parameterizer? firstWalk;
    private readonly QueryContents? contents;
    private readonly Dictionary<Expression, (int Ordinal, Expression Result)> queries = new(ReferenceEqualityComparer.Instance);
    private readonly List<(object? Holder, MemberInfo Member, Expression Result, int Index)> variables = [];
    private readonly List<MemberInfo> written;
    private HashSet<Expression>? enclosing;
    private int slots;
    private int lambdaDepth;
    private int operatorDepth;

    private Parameterizer(int parallelism, Expression? computed, List<MemberInfo> written, Parameterizer? firstWalk = null)
    {
        (this.parallelism, this.computed, this.written, this.firstWalk) = (parallelism, computed, written, firstWalk);
        contents = firstWalk is null ? null : new QueryContents();
    }

    public List<object?> Values { get; } = [];

    public List<CancellationToken> Tokens { get; } = [];

    /// <summary>A captured variable that a lambda writes, with or without synchronization.</summary>
    public string? WrittenVariable => written.FirstOrDefault()?.Name;

    /// <summary>A lambda writes a captured variable without synchronization.</summary>
    public bool SharesVariable { get; private set; }

    public bool IsDeep { get; private set; }

    /// <param name="computed">A query to compute even if it has a stand-in.</param>
    public static Parameterizer Walk(Expression query, int parallelism, Expression? computed = null)
    {
        // A variable may be read before the walk finds where it is written, so finding a write means starting again.
        for (List<MemberInfo> written = []; ;)
        {
            var (known, walk) = (written.Count, new Parameterizer(parallelism, computed, written));
            walk.VisitRoot(query);
            if (written.Count == known)
            {
                return walk;
            }
        }
    }

    public static bool IsOperator(Expression node) =>
        node is MethodCallExpression { Method.DeclaringType: var owner } call
        && (owner == typeof(Primitives) || (owner == typeof(Queryable) && call.Method.Name != nameof(Queryable.AsQueryable)));

    /// <summary>The same tree with slots for values.</summary>
    public (Expression Tree, QueryContents Contents) Rewrite(Expression query)
    {
        var walk = new Parameterizer(parallelism, computed, written, this);
        return (walk.VisitRoot(query), walk.contents!);
    }

    protected override Expression VisitNode(Expression node)
    {
        if (++lambdaDepth > MaxLambdaDepth)
        {
            throw new NotSupportedException(
                $"A lambda nests more than {MaxLambdaDepth:N0} expressions deep. Move part of it into a method, or test a collection with Contains.");
        }

        IsDeep |= lambdaDepth > ShallowDepth;
        var result = node switch
        {
            ConstantExpression constant when !IsLiteral(constant.Value) => Captured(constant.Value, node.Type, name: null),
            NamedValue named => Captured(named.Value, node.Type, named.Name),
            MemberExpression member when !written.Contains(member.Member) && Captures.TryRead(member, out var holder, out var value) =>
                Variable(member, holder, value),
            { NodeType: ExpressionType.Extension, CanReduce: true } => Visit(node.Reduce()),
            _ => base.VisitNode(NoteWrites(node)),
        };
        lambdaDepth--;
        return result;
    }

    private static bool IsLiteral(object? value) => value is null or string or decimal or Enum or Type || value.GetType().IsPrimitive;

    /// <summary>A hand-built tree may declare one variable in several scopes; later steps take each to be declared once.</summary>
    private static Expression? WithOwnVariables(Expression node)
    {
        IEnumerable<ParameterExpression> declared = node switch
        {
            LambdaExpression lambda => lambda.Parameters,
            BlockExpression block => block.Variables,
            _ => [],
        };
        var own = declared.ToDictionary(Expression (variable) => variable, Expression (variable) =>
            Expression.Parameter(variable.IsByRef ? variable.Type.MakeByRefType() : variable.Type, variable.Name));
        return own.Count == 0 ? null : node.RewriteChildren(WithOwnVariables).Rewrite(own.GetValueOrDefault);
    }

    private Expression VisitRoot(Expression query) => IsOperator(query) || typeof(IEnumerable).IsAssignableFrom(query.Type)
        ? VisitQuery(query)
        : throw new NotSupportedException(
            $"A query must end in a LINQ operator, such as Count or Sum, and this one ends in {query.NodeType}. Apply the rest to its result.");

    private Expression VisitQuery(Expression query)
    {
        if (!StackGuard.HasRoom)
        {
            return StackGuard.OnFreshStack(query, VisitQuery);
        }

        if (queries.TryGetValue(query, out var earlier))
        {
            Write(earlier.Ordinal);
            Write(queries.GetType());
            contents?.Repeated.Add(earlier.Result);
            return earlier.Result;
        }

        if (++operatorDepth > MaxOperatorDepth)
        {
            throw new NotSupportedException($"A query stacks more than {MaxOperatorDepth:N0} operators. Cut it with Checkpoint() or Collect().");
        }

        var outerDepth = lambdaDepth;
        lambdaDepth = 0;
        var result = query != computed && StandIns.For(query) is { } standIn ? Open(standIn, query)
            : IsOperator(query) ? VisitOperator((MethodCallExpression)query)
            : VisitSource(query);
        (lambdaDepth, operatorDepth) = (outerDepth, operatorDepth - 1);
        queries[query] = (queries.Count, result);
        return result;
    }

    private Expression VisitSource(Expression query) => Captures.Evaluate(query) switch
    {
        IRddQuery other when other.Expression != query => VisitQuery(other.Expression),
        IRddQuery { Source: { } source } => Open(source, query),
        null => throw new ArgumentNullException(nameof(query), "An input of the query is null."),
        var rows => Open(
            Generic.New<Source>(typeof(CollectionSource<>), [SequenceTypes.ElementOf(query.Type) ?? typeof(object)],
                SequenceTypes.ElementOf(query.Type) is null ? ((IEnumerable)rows).Cast<object>() : rows, null), query),
    };

    private Expression Open(Source source, Expression query)
    {
        var opened = (OpenedSource?)firstWalk?.Values[slots] ?? new OpenedSource(source, source.Open(parallelism, Tokens.LastOrDefault()));
        var table = (opened.Scan as TableScan)?.Shape;
        Write(source.RowType);
        Write(table);
        Write(opened.Scan is not IUserCollection ? 0 : opened.Scan.IsStream ? 1 : 2);
        if (contents is not null && opened.Scan is IUserCollection)
        {
            (opened.Scan.IsStream ? contents.StreamedTypes : contents.OwnedTypes).Add(source.RowType);
        }

        return NewSlot(opened, typeof(object), name: null) is { } slot ? new SourceNode(slot, source.RowType, table) : query;
    }

    private Expression VisitOperator(MethodCallExpression call)
    {
        if (call.Method.DeclaringType == typeof(Primitives) && call.Method.Name == nameof(Primitives.WithCancellation))
        {
            Tokens.Add((CancellationToken)Captures.Evaluate(call.Arguments[1])!);
            return VisitQuery(call.Arguments[0]);
        }

        Write(call.Method);
        var roles = OperatorCall.RolesOf(call.Method);
        var arguments = firstWalk is null ? null : new Expression[roles.Length];
        contents?.Operators.Add(call.Arguments is [_, var last] && last.Type == typeof(Range) ? nameof(Queryable.Skip) : call.Method.Name);
        for (var i = 0; i < roles.Length; i++)
        {
            var argument = call.Arguments[i];
            var visited = roles[i] switch
            {
                // ThenBy refines the sort itself, which the cached rows of that sort cannot stand in for.
                ArgumentRole.Query when call.Method.Name is nameof(Queryable.ThenBy) or nameof(Queryable.ThenByDescending)
                    && StandIns.For(argument) is not null && IsOperator(argument) =>
                    VisitOperator((MethodCallExpression)argument),
                ArgumentRole.Query => VisitQuery(argument),
                ArgumentRole.Lambda => Visit(
                    argument is UnaryExpression { NodeType: ExpressionType.Quote } quote
                        ? quote.Operand
                        : argument as LambdaExpression ?? (LambdaExpression)Captures.Evaluate(argument)!),
                _ => Argument(argument),
            };
            arguments?[i] = roles[i] == ArgumentRole.Lambda ? visited.RewriteChildren(WithOwnVariables)
                : roles[i] == ArgumentRole.Query && (i > 0 || !argument.Type.IsAssignableFrom(visited.Type)) ? new QueryReference(visited, argument.Type)
                : visited;
        }

        return arguments is null ? call : Expression.Call(call.Method, arguments);
    }

    private Expression Argument(Expression argument)
    {
        var value = Captures.Evaluate(argument);
        if (value is PartitionStep step)
        {
            Write((int)step.Traits);
            Write(step.KeyType);
            return NewSlot(step, typeof(PartitionStep), name: null) is { } slot ? new StepNode(slot, step.Traits) : argument;
        }

        // The planner has better code for these two than a call to a comparer.
        if (value is null || ReferenceEquals(value, StringComparer.Ordinal))
        {
            return base.VisitNode(Expression.Constant(value, argument.Type));
        }

        return Value(value, argument.Type, (argument as NamedValue)?.Name) ?? argument;
    }

    private Expression Variable(MemberExpression member, object? holder, object? value)
    {
        // A query is walked again, which notes that it is repeated.
        for (var i = Math.Max(0, variables.Count - RecentValues); i < variables.Count && value is not IRddQuery; i++)
        {
            if (ReferenceEquals(variables[i].Holder, holder) && variables[i].Member == member.Member)
            {
                Write(variables[i].Index);
                Write(member.Member);
                return firstWalk is null ? member : variables[i].Result;
            }
        }

        var result = Captured(value, member.Type, member.Member.Name, member);
        variables.Add((holder, member.Member, result, variables.Count));
        return result;
    }

    private Expression Captured(object? value, Type type, string? name, Expression? original = null)
    {
        original ??= Expression.Constant(value, type);
        switch (value)
        {
            case IRddQuery query when type.IsInterface || type == query.GetType():
                Write(type);
                if (!(enclosing ??= new(ReferenceEqualityComparer.Instance)).Add(query.Expression))
                {
                    throw new NotSupportedException(
                        $"A query refers to itself, through the variable '{name}' that one of its lambdas captured. Give each step a variable of its own.");
                }

                var inlined = VisitQuery(query.Expression);
                enclosing.Remove(query.Expression);
                return firstWalk is null ? original : new QueryReference(
                    inlined, type.IsInterface ? type : typeof(IOrderedQueryable<>).MakeGenericType(query.ElementType));
            case LambdaExpression lambda when type == typeof(Expression<>).MakeGenericType(lambda.Type) && lambda.FreeVariables().Count == 0:
                return Visit(Expression.Quote(lambda));
            default:
                return Value(value, type, name) ?? original;
        }
    }

    private Slot? Value(object? value, Type type, string? name)
    {
        var held = (value as Delegate)?.Target?.GetType() ?? type;
        Write((int)ExpressionType.Extension);
        Write(type);
        Write(held);
        Write(name);
        if (contents is not null && !held.IsSubclassOf(typeof(Delegate)))
        {
            contents.CapturedTypes.Add(SequenceTypes.ElementOf(held) ?? held);
        }

        return NewSlot(value, type, name);
    }

    private Slot? NewSlot(object? value, Type type, string? name)
    {
        Values.Add(value);
        slots++;
        var slot = firstWalk is null ? null : new Slot(type, slots - 1, name);
        if (slot is { Name: not null })
        {
            contents!.NamedSlots.Add(slot);
        }

        return slot;
    }

    private Expression NoteWrites(Expression node)
    {
        var touchesMember = node is MethodCallExpression call
            ? call.Object is MemberExpression { Type.IsValueType: true, Type.IsPrimitive: false, Expression: ConstantExpression }
                || call.Arguments.Any(argument => argument is MemberExpression)
            : node is InvocationExpression or NewExpression || Writes.IsAssignment(node.NodeType);
        foreach (var target in touchesMember ? Writes.TargetsOf(node) : [])
        {
            if (target is MemberExpression { Member: FieldInfo field } && GeneratedNames.IsClosure(field.DeclaringType!))
            {
                SharesVariable |= (node as MethodCallExpression)?.Method.DeclaringType is var owner
                    && owner != typeof(Interlocked) && owner != typeof(Volatile);
                if (!written.Contains(field))
                {
                    written.Add(field);
                }
            }
        }

        return node;
    }
}
