using RddLinq.Execution.Compilation;

namespace RddLinq.Execution.Keys;

/// <summary>A <see cref="KeyShape"/> bound to one execution's comparers, as plain data.</summary>
internal sealed record KeyEquality<TKey>(BoundCode HashCode, BoundCode EqualityCode, KeyKind Kind = KeyKind.Other)
{
    public KeyFunctions<TKey> Compile() => new(this);
}
