using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Reads a member of an object that the query made from the value that it was given, so that the object need not be built. Making
/// the object must only store its arguments, and the member must be immutable or the object never handed to anything.
/// </summary>
internal sealed class DissolveObjects : Rule
{
    public override PlanNode Apply(PlanNode plan, RuleContext context)
    {
        var split = plan.BottomUp(
            node => node is Project project && project.Bindings.Any(binding => HasComputedMembers(binding.Value)) ? Split(project) : null);
        var definitions = ReferenceEquals(split, plan) ? context.Definitions : new Definitions(context.Facts, split);
        HashSet<Column>? escaping = null;
        return split.RewriteExpressions(node => Forward(node, definitions, column => (escaping ??= Escaping(split, definitions)).Contains(column)));
    }

    /// <summary>Forwards the immutable members that one expression reads.</summary>
    public static Expression Forward(Expression expression, Definitions definitions) => expression.Rewrite(node => Forward(node, definitions, _ => true));

    private static Expression? Forward(Expression node, Definitions definitions, Func<Column, bool> escapes)
    {
        if (node is not MemberExpression { Expression: { } inner } member)
        {
            return null;
        }

        var target = Forward(inner, definitions, escapes) ?? inner;
        if (Original(target, definitions) is { } column && Members.FieldBehind(member.Member) is { } field && definitions.ValueOf(column) is { } creation
            && Members.FieldsOf(creation)?.GetValueOrDefault(field) is { } value && IsAtom(value) && (Members.IsImmutable(field) || !escapes(column)))
        {
            return value.As(node.Type);
        }

        return target == inner ? null : member.Update(target);
    }

    /// <summary>The column behind any that merely rename it.</summary>
    private static Column? Original(Expression value, Definitions definitions) =>
        value.WithoutUpcasts() is not Column column ? null
        : definitions.ValueOf(column)?.WithoutUpcasts() is Column renamed ? Original(renamed, definitions)
        : column;

    private static bool IsAtom(Expression value) => LambdaBinder.IsTrivial(value) || value is ConstantExpression or Slot;

    private static bool HasComputedMembers(Expression value) =>
        value is not MethodCallExpression { Arguments: [] } && Members.FieldsOf(value) is not null && !Operands(value).All(operand => IsAtom(operand.Value));

    private static IEnumerable<(Expression Value, string? Name)> Operands(Expression creation) => creation switch
    {
        MemberInitExpression init =>
            Operands(init.NewExpression).Concat(init.Bindings.Cast<MemberAssignment>().Select(binding => (binding.Expression, (string?)binding.Member.Name))),
        NewExpression plain => plain.Arguments.Zip(plain.Constructor?.GetParameters() ?? [], (argument, parameter) => (argument, parameter.Name)),
        _ => ((MethodCallExpression)creation).Arguments.Select((argument, i) => (argument, (string?)$"Item{i + 1}")),
    };

    /// <summary>Gives each computed member a column of its own, in the order in which they were evaluated.</summary>
    private static Project Split(Project project) => project with
    {
        Bindings = [.. project.Bindings.SelectMany(binding =>
        {
            if (!HasComputedMembers(binding.Value))
            {
                return [binding];
            }

            var members = Operands(binding.Value).Where(operand => !IsAtom(operand.Value))
                .Select(operand => new Binding(new Column(operand.Value.Type, operand.Name), operand.Value)).ToList();
            var pending = new Queue<Binding>(members);
            var creation = binding.Value.RewriteChildren(node => pending.TryPeek(out var next) && next.Value == node ? pending.Dequeue().Column : null);
            return members.Append(new Binding(binding.Column, creation));
        })],
    };

    /// <summary>The objects that something uses other than by reading a field.</summary>
    private static HashSet<Column> Escaping(PlanNode plan, Definitions definitions)
    {
        var escaping = new HashSet<Column>();
        var uses = plan.Nodes().SelectMany(node => node.Expressions.Where(value => !(node is Project && LambdaBinder.IsTrivial(value))));
        foreach (var expression in uses)
        {
            var written = new HashSet<Expression>();
            expression.Rewrite(node =>
            {
                written.UnionWith(Writes.TargetsOf(node));
                if (node is Column && Original(node, definitions) is { } column)
                {
                    escaping.Add(column);
                }

                return node is MemberExpression { Expression: { } target } member && LambdaBinder.IsTrivial(target)
                    && Members.FieldBehind(member.Member) is FieldInfo && !written.Contains(node) ? node : null;
            });
        }

        return escaping;
    }
}
