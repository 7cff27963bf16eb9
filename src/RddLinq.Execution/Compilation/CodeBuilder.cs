using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Execution.Compilation;

/// <summary>Turns the columns and slots of plan expressions into the local variables of one function.</summary>
internal sealed class CodeBuilder
{
    private const string GeneratedName = "$";

    private readonly Dictionary<Expression, ParameterExpression> locals = [];

    public ParameterExpression Arguments { get; } = Expression.Parameter(typeof(object[]), GeneratedName);

    public List<ParameterExpression> Variables { get; } = [];

    /// <summary>Statements that run once, on entry.</summary>
    public List<Expression> Prologue { get; } = [];

    /// <summary>The slots in the order in which <see cref="Arguments"/> holds them.</summary>
    public List<Slot> Slots { get; } = [];

    /// <summary>Whether the variable is ours, and so must be captured by value.</summary>
    public static bool IsGenerated(ParameterExpression variable) => variable.Name == GeneratedName;

    public ParameterExpression Variable(Type type)
    {
        var variable = Expression.Variable(type, GeneratedName);
        Variables.Add(variable);
        return variable;
    }

    /// <summary>A variable that is computed on entry.</summary>
    public ParameterExpression Hoist(Expression value)
    {
        var resolved = Resolve(value);
        var variable = Variable(value.Type);
        Prologue.Add(Expression.Assign(variable, resolved));
        return variable;
    }

    public ParameterExpression LocalOf(Column column) => locals.TryGetValue(column, out var local) ? local : locals[column] = Variable(column.Type);

    public Expression Resolve(Expression expression) => expression.Rewrite(node => node switch
    {
        Column column => LocalOf(column),
        Slot slot => LocalOf(slot),
        { NodeType: ExpressionType.Extension, CanReduce: true } => Resolve(node.Reduce()),

        // A column that stands for a property is a copy, as the property's value is, so a method of a struct must not change it.
        MethodCallExpression { Object: Column { Type.IsValueType: true } target } call when Writes.TargetsOf(call).Contains(target) =>
            call.Update(Expression.Block(LocalOf(target)), call.Arguments.Select(Resolve)),
        BinaryExpression { Method: not null } binary when FastDecimal.Replacing(binary.Method) is { } fast =>
            Expression.MakeBinary(binary.NodeType, Resolve(binary.Left), Resolve(binary.Right), binary.IsLiftedToNull, fast),
        _ => null,
    });

    private ParameterExpression LocalOf(Slot slot)
    {
        if (!locals.TryGetValue(slot, out var local))
        {
            locals[slot] = local = Hoist(Expression.ArrayIndex(Arguments, Expression.Constant(Slots.Count)).As(slot.Type));
            Slots.Add(slot);
        }

        return local;
    }
}
