using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Filters before computing what the filter does not read, and before a SelectMany whose item it does not read. A predicate on
/// cheap, safe computed columns is restated without them when that lets it reach a join, sort or group.
/// </summary>
internal sealed class PushFilterThroughProject : FilterPushdown<UnaryNode>
{
    private const int MaxRestatedNodes = 64;
    private const int LookAhead = 8;

    protected override PlanNode? Push(Move move, UnaryNode node, RuleContext context)
    {
        if (node is Expand expand)
        {
            return expand.Input.Provides(move.Predicate) && !context.Definitions.Interfere(expand.Collection, move.Predicate)
                && move.Onto(expand.Input, move.Predicate) is { } early
                ? expand with { Input = early }
                : null;
        }

        if (node is not Project project)
        {
            return null;
        }

        var needed = project.BindingsBehind(move.Predicate.Columns());
        var rest = project.Bindings.RemoveRange(needed);
        var moved = needed.Select(binding => binding.Value).Append(move.Predicate);
        if (rest.Any(passed => moved.Any(value => context.Definitions.Interfere(passed.Value, value))))
        {
            return null;
        }

        if (!needed.IsEmpty && CanGoFurther(project.Input) && Restate(move.Predicate, needed, context) is { } restated)
        {
            return Place(move, project.Input, restated, project) is { } filtered ? project with { Input = filtered } : null;
        }

        var keepsCallOrder = !needed.Any(binding => binding.Value.IsOpaque()) || !rest.Any(binding => binding.Value.IsOpaque());
        return !rest.IsEmpty && keepsCallOrder && Place(move, Project.Over(project.Input, needed), move.Predicate, project) is { } filter
            ? new Project(filter, rest)
            : null;
    }

    /// <summary>A projection keeps its rows, so the first filter above it sees the same ones below it.</summary>
    private static Filter? Place(Move move, PlanNode input, Expression predicate, Project project) =>
        move.IsFirst && !(predicate.IsOpaque() && project.Expressions.Any(Effects.IsOpaque))
            ? move.Filter with { Input = input, Predicate = predicate }
            : move.Onto(input, predicate);

    private static bool CanGoFurther(PlanNode input) =>
        input.Nodes().Take(LookAhead).FirstOrDefault(node => node is not (Filter or Project)) is Join or Sort or KeyedNode;

    private static Expression? Restate(Expression predicate, IEnumerable<Binding> needed, RuleContext context)
    {
        foreach (var binding in needed.Reverse())
        {
            var size = 0;
            (predicate = predicate.Replace(binding.Column, binding.Value)).Walk(_ => size++);
            if (size > MaxRestatedNodes || !KeyTypes.IsPlain(binding.Column.Type) || !context.Definitions.IsSafe(binding.Value))
            {
                return null;
            }
        }

        return predicate;
    }
}
