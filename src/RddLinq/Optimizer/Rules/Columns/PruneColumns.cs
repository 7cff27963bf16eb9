using System.Collections.Immutable;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Drops the members, aggregates and file columns that nothing reads. The whole result of a Select stays if computing it may
/// throw or run user code, since LINQ computes it even for Count. So does a call that may change an object which is read later.
/// </summary>
internal sealed class PruneColumns : Rule
{
    public override PlanNode Apply(PlanNode plan, RuleContext context) => Prune(plan, [], context);

    private static bool MustRun(Binding binding, ImmutableHashSet<Column> later, RuleContext context) =>
        (binding.IsWholeRow && !context.Definitions.IsSafe(binding.Value)) || context.Definitions.MayChange(binding.Value, later);

    private static PlanNode Prune(PlanNode node, ImmutableHashSet<Column> used, RuleContext context)
    {
        switch (node)
        {
            case Project project:
                var kept = Liveness.KeptBindings(project, ref used, (binding, later) => MustRun(binding, later, context));
                var input = StackGuard.Run(used, used => Prune(project.Input, used, context));
                return kept.Length == project.Bindings.Length && ReferenceEquals(input, project.Input) ? project : Project.Over(input, kept);
            case Scan scan when scan.Fields.Any(field => !used.Contains(field.Column)):
                return scan with { Fields = scan.Fields.RemoveAll(field => !used.Contains(field.Column)) };
            case Number number when !used.Contains(number.Position):
                return Prune(number.Input, used, context);
            case Join { Kind: JoinKind.Mark } join when !used.Contains(join.Matched!) && (join.Failure is null || !used.Contains(join.Failure)):
                return Prune(join.Left, used, context);
            case Aggregate aggregate when aggregate.Calls.Any(call => !used.Contains(call.State)):
                node = aggregate with { Calls = aggregate.Calls.RemoveAll(call => !used.Contains(call.State)) };
                break;
        }

        var needed = Liveness.UsedBelow(node, used);
        return node.MapInputs((input, _) => Prune(input, needed, context));
    }
}
