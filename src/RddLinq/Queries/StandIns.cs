using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Sources;

namespace RddLinq.Queries;

/// <summary>Queries that are read from a source instead of being computed, as cached ones are. Later and earlier uses both see it.</summary>
internal static class StandIns
{
    private static readonly ConditionalWeakTable<Expression, Source> Sources = [];
    private static volatile bool hasAny;

    public static void Set(Expression query, Source source)
    {
        hasAny = true;
        Sources.AddOrUpdate(query, source);
    }

    public static void Remove(Expression query) => Sources.Remove(query);

    public static Source? For(Expression query) => hasAny && Sources.TryGetValue(query, out var source) ? source : null;
}
