using System.Reflection;
using System.Runtime.InteropServices;

namespace RddLinq.Execution.Expressions;

/// <summary>The structure of an expression tree as a dictionary key. Trees of equal shape compute the same thing.</summary>
internal sealed class Shape : IEquatable<Shape>
{
    private readonly int[] numbers;
    private readonly object?[] references;
    private readonly int hash;

    public Shape(int[] numbers, object?[] references)
    {
        this.numbers = numbers;
        this.references = references;
        var combined = default(HashCode);
        combined.AddBytes(MemoryMarshal.AsBytes(numbers.AsSpan()));
        foreach (var reference in references)
        {
            combined.Add(reference is MemberInfo member and not Type ? member.MetadataToken : reference?.GetHashCode() ?? 0);
        }

        hash = combined.ToHashCode();
    }

    /// <summary>A cache must not keep such a shape, or the code that it names could never be unloaded.</summary>
    public bool IsCollectible => references.Any(reference => reference is MemberInfo { IsCollectible: true });

    public bool Equals(Shape? other) =>
        other is not null && hash == other.hash && numbers.AsSpan().SequenceEqual(other.numbers)
        && references.AsSpan().SequenceEqual(other.references, EqualityComparer<object?>.Default);

    public override bool Equals(object? obj) => Equals(obj as Shape);

    public override int GetHashCode() => hash;
}
