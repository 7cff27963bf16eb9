using System.Runtime.CompilerServices;
using RddLinq.Execution.Compilation;

namespace RddLinq.Execution.Sorting;

internal delegate int CompareRows<T>(object?[] arguments, ref T left, ref T right);

/// <summary>Encodes one key of a row so that unsigned order never contradicts the key's order.</summary>
internal delegate ulong RowPrefix<T>(object?[] arguments, ref T row);

/// <summary>A <see cref="SortShape{T}"/> bound to one execution's comparers, as plain data.</summary>
/// <param name="Prefixes">One for each leading key that can be encoded.</param>
/// <param name="ArePrefixesComplete">Rows whose prefixes are all equal are ties.</param>
internal sealed record RowOrder<T>(BoundCode Comparison, BoundCode[] Prefixes, bool ArePrefixesComplete)
{
    public int Compare(in T left, in T right) =>
        Unsafe.As<CompareRows<T>>(Comparison.Code.Function)(Comparison.Arguments, ref Unsafe.AsRef(in left), ref Unsafe.AsRef(in right));

    public ulong Prefix(int level, in T row) => Unsafe.As<RowPrefix<T>>(Prefixes[level].Code.Function)(Prefixes[level].Arguments, ref Unsafe.AsRef(in row));
}
