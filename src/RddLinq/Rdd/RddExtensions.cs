using System.Runtime.CompilerServices;
using RddLinq.Queries;

namespace RddLinq;

/// <summary>Spark's RDD operators. They take ordinary delegates, which run on several threads at once, and mix freely with LINQ's.</summary>
public static partial class RddExtensions
{
    // The operators are in the folders beside this file, which has only the checks that they share.
    private static void Check(
        IQueryable source, object argument, [CallerArgumentExpression(nameof(argument))] string? name = null, [CallerMemberName] string operation = "")
    {
        RddProvider.ContextOf(source, operation);
        ArgumentNullException.ThrowIfNull(argument, name);
    }

    private static IEnumerable<T> Returned<T>(IEnumerable<T>? rows, string operation) =>
        rows ?? throw new InvalidOperationException($"The function given to {operation} returned null. For no rows, return an empty sequence.");
}
