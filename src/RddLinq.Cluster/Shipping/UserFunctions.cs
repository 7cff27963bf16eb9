using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Cluster.Shipping;

/// <summary>Finds the user's delegates in an operator, which wraps them in lambdas of its own and stays on the driver itself.</summary>
internal static class UserFunctions
{
    public static IEnumerable<object> In(object step)
    {
        var seen = new HashSet<object>(ReferenceEqualityComparer.Instance);
        for (var holders = new Stack<object>([step]); holders.TryPop(out var holder);)
        {
            foreach (var value in TypeFacts.Fields(holder.GetType()).Select(field => field.GetValue(holder)).OfType<object>().Where(seen.Add))
            {
                if (value is Delegate function && !Product.Contains(function.Method.Module.Assembly))
                {
                    yield return function;
                }
                else if ((value is Delegate own ? own.Target : value) is { } closure && GeneratedNames.IsClosure(closure.GetType()))
                {
                    holders.Push(closure);
                }
            }
        }
    }
}
