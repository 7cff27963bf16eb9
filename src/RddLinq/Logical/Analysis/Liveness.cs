using System.Collections.Immutable;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

/// <summary>Works out, from the root down, which columns are still to be read.</summary>
internal static class Liveness
{
    /// <summary>It may hold columns that an input does not have; a column is defined in one place, so they do no harm.</summary>
    public static ImmutableHashSet<Column> UsedBelow(PlanNode node, ImmutableHashSet<Column> used) =>
        (node is Group or Aggregate or FoldByKey or WholeRows ? [] : used).Union(node.Expressions.SelectMany(Trees.Columns));

    /// <param name="used">What is read above the projection, and afterwards what is read below it.</param>
    /// <param name="mustRun">Whether a binding is computed even though nothing reads it, given what is read after it.</param>
    public static ImmutableArray<Binding> KeptBindings(
        Project project, ref ImmutableHashSet<Column> used, Func<Binding, ImmutableHashSet<Column>, bool> mustRun)
    {
        var kept = new Stack<Binding>();
        foreach (var binding in project.Bindings.Reverse())
        {
            if (used.Contains(binding.Column) || mustRun(binding, used))
            {
                kept.Push(binding);
                used = used.Remove(binding.Column).Union(binding.Value.Columns());
            }
        }

        return [.. kept];
    }
}
