using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Turns a GroupJoin whose groups are flattened again into a join: a left join with <c>DefaultIfEmpty</c>, an inner join without.
/// Nothing else may use the groups, and what stands between the two must be safe to compute for each pair.
/// </summary>
internal sealed class FlattenGroupJoin : NodeRule<Expand>
{
    private const int MaxNodesBetween = 16;

    protected override PlanNode? Rewrite(Expand expand, RuleContext context)
    {
        var chain = CallChain.Of(expand.Collection);
        var path = expand.Input.Nodes().TakeWhile(node => node is Project or Filter || IsGroupJoin(node)).Take(MaxNodesBetween).ToList();
        return path.Index().Where(step => IsGroupJoin(step.Item))
            .Select(step => Flatten(expand, chain, path[..step.Index], (Join)step.Item, context)).FirstOrDefault(flat => flat is not null);
    }

    private static bool IsGroupJoin(PlanNode node) => node is Join { Kind: JoinKind.Left, Right: Group, Residual: null, Failure: null };

    /// <param name="between">The nodes from the SelectMany down to the join.</param>
    private static Project? Flatten(Expand expand, CallChain chain, List<PlanNode> between, Join join, RuleContext context)
    {
        var group = (Group)join.Right;
        var uses = GroupUses.Of(group, context);
        var select = chain.Calls.LastOrDefault() is { } last && CallChain.IsPlainSelect(last) ? last : null;
        var orDefault = chain.Calls.LastOrDefault(call => call != select) is { Name: nameof(Enumerable.DefaultIfEmpty) } fallback ? fallback : null;
        var filters = chain.Calls.Where(call => call != orDefault && call != select).ToList();
        if (!uses.IsAlias(chain.Source) || uses.CountReads() != 1
            || !filters.TrueForAll(CallChain.IsPlainWhere)
            || orDefault?.Argument("defaultValue") is not (null or Slot or ConstantExpression or Column)
            || !join.Left.Output.Union([group.Elements]).IsSupersetOf(filters.SelectMany(call => call.Expression.Arguments[1].Columns())))
        {
            return null;
        }

        var kept = between.ConvertAll(uses.WithoutAliases);
        bool CanRepeat(Binding binding) => !Identities.MayBeNew(binding.Value) && context.Definitions.IsSafe(binding.Value);
        if (!kept.TrueForAll(node => node switch
        {
            Project project => project.Bindings.All(CanRepeat),
            Join other => other.Keys.All(key => key.Comparer is null && !key.Left.IsOpaque()),
            _ => node is null,
        }))
        {
            return null;
        }

        var tests = filters.ConvertAll(call => CallChain.Bind(call.Lambda("predicate")!, group.Element));
        var keys = join.Keys.Zip(group.Keys, (key, grouped) => key with { Right = grouped.Value });
        var selector = select?.Lambda("selector");
        var match = selector is null ? expand.Item : new Column(selector.Parameters[0].Type, selector.Parameters[0].Name);
        var (flat, item) = (join with { Right = group.Input, Keys = [.. keys] }, group.Element.As(match.Type));
        PlanNode result = orDefault is null
            ? tests.Aggregate((PlanNode)(flat with { Kind = JoinKind.Inner, Matched = null }), (input, test) => new Filter(input, test))
            : flat with { Residual = tests.Count == 0 ? null : tests.Aggregate(Expression.AndAlso) };
        item = orDefault is null ? item : Expression.Condition(
            join.Matched!, item, (orDefault.Argument("defaultValue") ?? Expression.Default(group.Element.Type)).As(item.Type));
        result = kept.OfType<PlanNode>().Reverse().Aggregate(result, (input, node) => node.WithInputs(node.Inputs.SetItem(0, input)));
        Binding[] selected = selector is null ? [] : [new(expand.Item, CallChain.Bind(selector, match).As(expand.Item.Type), IsWholeRow: true)];
        return new Project(result, [new Binding(match, item), .. selected]);
    }
}
