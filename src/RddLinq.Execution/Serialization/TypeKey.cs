using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization;

/// <summary>A type with a small number of its own, so that a fact about it is an array element away.</summary>
internal sealed class TypeKey
{
    private static readonly ConditionalWeakTable<Type, TypeKey> All = [];
    private static int count;

    private TypeKey(Type type) => Type = type;

    public Type Type { get; }

    public int Index { get; } = Interlocked.Increment(ref count);

    public static TypeKey Of(Type type) => All.GetValue(type, static type => new TypeKey(type));
}
