using System.Collections;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Logical;

internal static class SequenceTypes
{
    /// <summary>The <c>T</c> of the one <see cref="IEnumerable{T}"/> that a type is or implements, or null.</summary>
    public static Type? ElementOf(Type sequence) => IsEnumerable(sequence) ? sequence.GenericTypeArguments[0]
        : Array.FindAll(sequence.GetInterfaces(), IsEnumerable) is [var only] ? only.GenericTypeArguments[0]
        : null;

    public static bool MayBeLazy(Type type) => type != typeof(string) && typeof(IEnumerable).IsAssignableFrom(type)
        && !TypeFacts.Is(type, typeof(IReadOnlyCollection<>)) && !TypeFacts.Is(type, typeof(ICollection<>));

    private static bool IsEnumerable(Type type) => TypeFacts.DefinitionOf(type) == typeof(IEnumerable<>);
}
