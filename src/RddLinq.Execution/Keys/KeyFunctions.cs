using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Keys;

internal delegate int HashKey<TKey>(object?[] arguments, ref TKey key);

internal delegate bool KeysEqual<TKey>(object?[] arguments, ref TKey stored, ref TKey key);

/// <summary>Hashes and compares keys for hand-written operators, exactly as the generated loops do.</summary>
internal readonly struct KeyFunctions<TKey>(KeyEquality<TKey> code)
{
    private readonly HashKey<TKey> hash = (HashKey<TKey>)code.HashCode.Code.Function;
    private readonly object?[] hashArguments = code.HashCode.Arguments;
    private readonly KeysEqual<TKey> equal = (KeysEqual<TKey>)code.EqualityCode.Code.Function;
    private readonly object?[] equalArguments = code.EqualityCode.Arguments;
    private readonly bool isHashUnique = code.Kind == KeyKind.Int32;

    public int Hash(in TKey key) => hash(hashArguments, ref Unsafe.AsRef(in key));

    /// <summary>For keys whose hashes are equal.</summary>
    public bool Equal(ref TKey stored, in TKey key) => isHashUnique || equal(equalArguments, ref stored, ref Unsafe.AsRef(in key));
}
