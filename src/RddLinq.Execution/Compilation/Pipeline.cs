using System.Collections.Immutable;
using RddLinq.Execution.Expressions;

namespace RddLinq.Execution.Compilation;

/// <summary>Everything that is fused into one loop.</summary>
internal sealed record Pipeline(LoopInput Input, ImmutableList<LoopStep> Steps, LoopOutput Output)
{
    /// <summary>The columns that exist before step <paramref name="index"/> and are used from that step on.</summary>
    public ImmutableArray<Column> LiveBefore(int index)
    {
        var used = Steps.Skip(index).SelectMany(step => step.Expressions).Concat(Output.Expressions).SelectMany(Trees.Columns).ToHashSet();
        return [.. Input.Columns.Concat(Steps.Take(index).SelectMany(step => step.Defines)).Where(used.Contains)];
    }
}
