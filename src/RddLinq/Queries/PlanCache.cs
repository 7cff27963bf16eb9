using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Optimizer;
using RddLinq.Parsing;

namespace RddLinq.Queries;

/// <summary>Compiled queries by shape. One shape may have a few, made under different <see cref="Logical.Facts"/>.</summary>
internal static class PlanCache
{
    public const int Capacity = 1024;
    private const int MaxVariants = 8;

    /// <summary>The plans of longer queries are seldom used twice, and are large.</summary>
    private const int MaxCachedValues = 512;

    private static readonly BoundedCache<(Shape, PlanSettings), Variants> Shapes = new(Capacity);

    public static int Count => Shapes.Count;

    public static CompiledQuery Get(Expression query, Parameterizer walk, PlanSettings settings)
    {
        var variants = walk.Values.Count > MaxCachedValues ? new Variants() : Shapes.GetOrAdd((walk.ToShape(), settings), static _ => new Variants());
        foreach (var cached in variants.Plans)
        {
            if (cached.Assumptions.HoldFor(walk.Values))
            {
                return cached;
            }
        }

        var compiled = Compile(query, walk, settings);
        variants.Plans = [compiled, .. variants.Plans.Take(MaxVariants - 1)];
        return compiled;
    }

    /// <summary>re-linq and the framework walk a lambda recursively, so a deep one is given a deep stack.</summary>
    public static CompiledQuery Compile(Expression query, Parameterizer walk, PlanSettings settings, List<RuleFiring>? firings = null) => walk.IsDeep
        ? StackGuard.OnFreshStack(query, query => new CompiledQuery(query, walk, settings, firings))
        : new CompiledQuery(query, walk, settings, firings);

    private sealed class Variants
    {
        public ImmutableArray<CompiledQuery> Plans { get; set; } = [];
    }
}
