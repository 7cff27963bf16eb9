using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Carries an object's members through a sort or into a join table instead of the object, whose later visit would miss the cache.
/// Only a few members may be read later, all plain fields that cannot change meanwhile, and a key must already have shown that the
/// object is not null.
/// </summary>
internal sealed class ReadMembersEarly : Rule
{
    private const int MaxMembers = 3;

    public override PlanNode Apply(PlanNode plan, RuleContext context)
    {
        foreach (var node in plan.Nodes())
        {
            var (input, evaluated) = node switch
            {
                Sort { Limit: null, Input: Project keys } => (keys, keys.Expressions),
                Join { Kind: not JoinKind.Left } join => (join.Right, join.Keys.Select(key => key.Right)),
                _ => (null, []),
            };
            if (evaluated.SelectMany(Effects.Dereferenced).OfType<Column>()
                .Select(row => Rewrite(plan, node, input!, row)).FirstOrDefault(result => result is not null) is { } rewritten)
            {
                return rewritten;
            }
        }

        return plan;
    }

    private static PlanNode? Rewrite(PlanNode plan, PlanNode carrier, PlanNode input, Column row)
    {
        var below = input.Nodes().ToHashSet<PlanNode>(ReferenceEqualityComparer.Instance);
        var later = plan.Nodes().Where(node => !below.Contains(node)).SelectMany(node =>
            ReferenceEquals(node, carrier) && node is Join join ? new[] { join.Residual }.OfType<Expression>() : node.Expressions).ToList();
        var (members, isUsedWhole) = (new Dictionary<MemberInfo, Binding>(), false);
        var mayChange = plan.Nodes().SelectMany(node => node.Expressions).Any(Effects.IsOpaque);
        Expression? Read(Expression node)
        {
            isUsedWhole |= node == row;
            if (node is not MemberExpression member || member.Expression != row || !KeyTypes.IsPlain(node.Type)
                || Members.FieldBehind(member.Member) is not { } field || (mayChange && !field.IsInitOnly))
            {
                return null;
            }

            members.TryAdd(member.Member, new Binding(new Column(node.Type, $"{row.Name ?? "row"}.{member.Member.Name}"), node));
            return members[member.Member].Column;
        }

        later.ForEach(expression => expression.Rewrite(Read));
        if (isUsedWhole || members.Count is 0 or > MaxMembers)
        {
            return null;
        }

        // A member that the sort's keys already hold is not carried twice.
        foreach (var (member, binding) in members.ToList())
        {
            members[member] = (input as Project)?.Bindings.FirstOrDefault(key => ShapeWriter.AreSame(key.Value, binding.Value)) ?? binding;
        }

        var early = Project.Over(input, members.Values.Where(binding => !input.Output.Contains(binding.Column)));
        return plan.TopDown(Needs.Everything, (node, _) =>
            ReferenceEquals(node, early) || below.Contains(node) ? null
            : !ReferenceEquals(node, carrier) ? node.WithExpressions(expression => expression.Rewrite(Read))
            : node is Join join ? join with { Right = early, Residual = join.Residual?.Rewrite(Read) }
            : node.WithInputs([early]));
    }
}
