using System.Collections;
using System.Reflection;
using RddLinq.Execution.Naming;

namespace RddLinq.Execution.Serialization.Types;

/// <summary>Finds how a row leads to one of its objects, for error messages.</summary>
internal static class MemberPath
{
    private const int MaxSteps = 1_000_000;
    private const int MaxLength = 300;

    /// <summary>The shortest path, such as <c>Order.Lines[2].Callback</c>; null if none is found.</summary>
    public static string? Find(object? root, object? target)
    {
        if (root is null || target is null)
        {
            return null;
        }

        var seen = new HashSet<object>(ReferenceEqualityComparer.Instance) { root };
        var queue = new Queue<(object Value, string Path)>([(root, TypeNames.Of(root.GetType()))]);
        while (queue.TryDequeue(out var current))
        {
            if (current.Value == target)
            {
                return current.Path;
            }

            var prefix = current.Path.Length > MaxLength ? $"...{current.Path[^(MaxLength / 2)..]}" : current.Path;
            foreach (var (step, value) in Members(current.Value).TakeWhile(_ => seen.Count < MaxSteps))
            {
                if (value is not (null or string) && (value == target || !TypeFacts.IsFlat(value.GetType())) && seen.Add(value))
                {
                    queue.Enqueue((value, prefix + step));
                }
            }
        }

        return null;
    }

    private static IEnumerable<(string Step, object? Value)> Members(object value) => value switch
    {
        MemberInfo or Assembly or Module => [],
        Delegate function => function.GetInvocationList().Select(one => ("", one.Target)),
        Array when TypeFacts.IsFlat(value.GetType().GetElementType()!) => [],
        ICollection items when value is Array || TypeFacts.IsFramework(value.GetType()) => items.Cast<object?>().Select((item, i) => ($"[{i}]", item)),
        _ => TypeFacts.Fields(value.GetType())
            .Where(field => !TypeFacts.IsFlat(field.FieldType))
            .Select(field => ($".{TypeFacts.NameOf(field)}", field.GetValue(value))),
    };
}
