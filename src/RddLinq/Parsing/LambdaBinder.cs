using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>
/// Puts columns in the place of a lambda's parameters. An anonymous object or tuple becomes a column for each member and one
/// for itself, and reading a member reads that member's column, so an object that does not escape is never built.
/// </summary>
internal sealed class LambdaBinder
{
    private readonly Dictionary<Column, Expression> objects = [];

    /// <summary>The queries that a <c>let</c> has named, each in terms of the column for its rows, so that operators on it can be rewritten too.</summary>
    private readonly Dictionary<Expression, Expression> queries = [];

    /// <summary>Prepares a lambda's body before its parameters are replaced.</summary>
    public Func<Expression, Expression> Prepare { get; init; } = body => body;

    public static bool IsTrivial(Expression value) => value.WithoutUpcasts() is Column;

    public static bool IsTransparent(Expression value) =>
        value is NewExpression creation && creation.Arguments.Count > 0 && (GeneratedNames.IsAnonymous(value.Type) || Tuples.IsValueTuple(value.Type));

    public Expression Bind(LambdaExpression lambda, params Expression[] arguments)
    {
        var written = new HashSet<Expression>();
        lambda.Body.Walk(node => written.UnionWith(Writes.TargetsOf(node)));
        var values = new Dictionary<ParameterExpression, Expression>();
        var copies = new List<BinaryExpression>();
        foreach (var (parameter, argument) in lambda.Parameters.Zip(arguments))
        {
            if (argument.WithoutUpcasts() is Column { Name: null } column && parameter.Name is [not '<', ..] name)
            {
                column.Name = name;
            }

            // A lambda that changes its parameter changes only its own copy.
            values[parameter] = written.Contains(parameter) ? Expression.Variable(parameter.Type, parameter.Name) : argument.As(parameter.Type);
            if (written.Contains(parameter))
            {
                copies.Add(Expression.Assign(values[parameter], argument.As(parameter.Type)));
            }
        }

        var body = Forward(Prepare(lambda.Body).Rewrite(node => node is ParameterExpression parameter ? values.GetValueOrDefault(parameter) : null));
        if (queries.Count > 0)
        {
            body = Prepare(body.Rewrite(queries.GetValueOrDefault));
        }

        return copies.Count == 0 ? body : Expression.Block(copies.Select(copy => (ParameterExpression)copy.Left), [.. copies, body]);
    }

    /// <summary>Computes a value once for each row.</summary>
    public Rows Define(PlanNode plan, Expression value, bool isWholeRow = false)
    {
        var bindings = new List<Binding>();
        var row = Define(value, null, bindings, isWholeRow);
        return new Rows(Project.Over(plan, bindings), row);
    }

    /// <summary>Records that a column's members can be read from other columns.</summary>
    public void Remember(Column column, Expression creation) => objects[column] = creation;

    /// <summary>The members of a key that compares member by member, or the key itself.</summary>
    /// <param name="rebuild">Makes the key from values for its parts.</param>
    public List<(Expression Value, string? Name)> KeyParts(Expression key, out Func<IReadOnlyList<Expression>, Expression> rebuild)
    {
        if ((key is Column column ? objects.GetValueOrDefault(column) : key) is NewExpression creation && IsTransparent(creation))
        {
            rebuild = parts => creation.Update(parts.Select((part, i) => part.As(creation.Arguments[i].Type)));
            var parameters = creation.Constructor!.GetParameters();
            return [.. creation.Arguments.Zip(parameters, (argument, parameter) => (argument.As(parameter.ParameterType), parameter.Name))];
        }

        rebuild = parts => parts[0];
        return [(key, (key as MemberExpression)?.Member.Name ?? (key as Column)?.Name)];
    }

    public Expression Forward(Expression expression) => expression.Rewrite(node =>
    {
        if (node is not MemberExpression { Expression: { } inner } member)
        {
            return null;
        }

        var target = Forward(inner);
        return target.WithoutUpcasts() is Column column && objects.TryGetValue(column, out var creation) && MemberOf(creation, member.Member) is { } value
            ? value.As(node.Type)
            : member.Update(target);
    });

    private static Expression? MemberOf(Expression creation, MemberInfo member) =>
        creation is MethodCallExpression { Method.Name: nameof(Execution.Keys.Groups.WithKey) } group
            ? member.Name == nameof(IGrouping<,>.Key) ? group.Arguments[0] : null
            : Members.FieldBehind(member) is { } field ? Members.FieldsOf(creation)?.GetValueOrDefault(field) : null;

    private Expression Define(Expression value, string? name, List<Binding> bindings, bool isWholeRow)
    {
        if (IsTrivial(value))
        {
            if (value.WithoutUpcasts() is Column { Name: null } unnamed && name is [not '<', ..])
            {
                unnamed.Name = name;
            }

            return value;
        }

        var column = new Column(value.Type, name is ['<', ..] ? null : name);
        if (value is NewExpression creation && IsTransparent(value))
        {
            var parameters = creation.Constructor!.GetParameters();
            objects[column] = value = creation.Update(
                [.. creation.Arguments.Select((argument, i) => Define(argument, parameters[i].Name, bindings, isWholeRow: false))]);
            isWholeRow = false;
        }
        else if (NestedQueryRewriter.AsSequence(value) is var rows && rows != value)
        {
            queries[column] = value = value.Replace(rows, Define(rows, name, bindings, isWholeRow: false));
            isWholeRow = false;
        }

        bindings.Add(new Binding(column, value, isWholeRow));
        return column;
    }
}
