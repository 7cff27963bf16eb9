using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Aggregates;

/// <summary>What the aggregates that pick one row have in common.</summary>
internal static class Selection
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Beats<T>(T challenger, T holder, int direction, IComparer<T>? comparer)
    {
        var order = comparer is null ? Comparer<T>.Default.Compare(challenger, holder) : comparer.Compare(challenger, holder);
        return direction < 0 ? order < 0 : order > 0;
    }

    /// <summary>LINQ's own error for an operator that needs a row and has none.</summary>
    public static T NoRows<T>(bool hadPredicate) => hadPredicate ? Enumerable.Empty<T>().First(_ => true) : Enumerable.Empty<T>().First();
}
