using System.Runtime.CompilerServices;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Steps;

namespace RddLinq.Rdd.Partitioning;

/// <summary>Makes a query's plan agree with its <see cref="QueryLayout"/>.</summary>
internal static class Alignment
{
    /// <summary>The same rows, in exactly the partitions that <c>PartitionCount</c> and <c>Glom</c> report. Apply it before any step that sees them.</summary>
    public static IQueryable<T> Aligned<T>(this IQueryable<T> source, [CallerMemberName] string operation = "")
    {
        RddProvider.ContextOf(source, operation);
        var rows = source.ElementType == typeof(T) ? source : QueryLayout.Of(source).Describe(source.Cast<T>());
        return QueryLayout.Of(rows) switch
        {
            { NeedsSlicing: true } layout => Slice(rows, layout),
            { Targets: { } targets } layout => Interleave(rows, layout, targets),
            _ => rows,
        };
    }

    private static IQueryable<T> Slice<T>(IQueryable<T> source, QueryLayout layout) => new QueryLayout(layout.Count).Describe(source.Apply(new Step<T>(
        "Slice evenly",
        (inputs, scope) =>
        {
            // The count may rest on a sort's sample, which storing the rows takes anyway.
            var stored = inputs.Store<T>(scope);
            return Layouts.Slice<T>(stored, layout.Count());
        },
        StepTraits.Shuffles | StepTraits.AnyLayout)));

    private static IQueryable<T> Interleave<T>(IQueryable<T> source, QueryLayout layout, Deferred<int[]> targets) =>
        (layout with { Targets = null }).Describe(source.Apply(new Step<T>("Merge the partitions that are placed alike", (inputs, scope) =>
        {
            var parts = inputs.List<T>(scope);
            if (parts.Count != targets.Value.Length)
            {
                throw new InvalidOperationException("The partitions of a source have changed since this Concat was first run. Build the query again.");
            }

            var byTarget = parts.Index().ToLookup(part => targets.Value[part.Index], part => part.Item);
            return Partitions.Create(byTarget.Count, target => new ChainPartition<T>([.. byTarget[target]])).WithStackGuard();
        })));
}
