using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Compilation.Text;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization.Types;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Keys;

/// <param name="Comparer">An <see cref="IEqualityComparer{T}"/>, or null for the type's own equality.</param>
internal sealed record KeyPart(Type Type, Expression? Comparer = null);

/// <summary>A key of any number of parts, with the code that hashes and compares it.</summary>
/// <param name="collide">Gives every key the same hash, so that tests can show that no answer depends on hashes.</param>
internal sealed class KeyShape(ImmutableArray<KeyPart> parts, bool collide = false)
{
    /// <summary>Ends the walk through a record that holds its own type.</summary>
    private const int MaxRecordDepth = 3;

    private static readonly Type[] PortableValues =
        [typeof(string), typeof(decimal), typeof(Guid), typeof(DateTime), typeof(DateTimeOffset), typeof(DateOnly), typeof(TimeOnly), typeof(TimeSpan)];

    private CodeTemplate? hashCode;
    private CodeTemplate? equalityCode;

    public Type Type { get; } = Tuples.TypeOf([.. parts.Select(part => part.Type)]);

    /// <summary>The hash is the same in every process, so it may decide where rows go and in what order.</summary>
    public bool IsPortable { get; } = parts.All(part => part.Comparer is null && IsPortableType(part.Type));

    /// <summary>Such a key can index an array.</summary>
    public bool IsInteger => !collide && parts is [{ Comparer: null }] && (Type == typeof(int) || Type == typeof(long));

    /// <summary>Keys with equal hashes are equal, so they need not be compared.</summary>
    public bool IsHashUnique => IsInteger && Type == typeof(int);

    /// <summary>One string, compared ordinally. It may be given as a <see cref="TextSlice"/>.</summary>
    public bool IsText => parts is [{ Comparer: null }] && Type == typeof(string);

    public Expression[] Unpack(Expression key) => Tuples.Items(key, parts.Length);

    /// <param name="key">Variables or fields, since they are read more than once.</param>
    public Expression Hash(IReadOnlyList<Expression> key) =>
        collide ? Constant(0)
        : IsHashUnique ? Call(((Delegate)Hashes.Permute).Method, key[0])
        : Convert(Mixed(parts.Zip(key).SelectMany(part => Words(part.Second, part.First.Comparer))), typeof(int));

    /// <summary>A hash, good in its high bits, that takes strings by their address instead of reading them.</summary>
    /// <returns>Null if it would be no quicker than <see cref="Hash"/>, or would call the user's code.</returns>
    public Expression? HashByAddress(IReadOnlyList<Expression> key)
    {
        if (!IsPortable || key.All(part => part.Type != typeof(string) || part is TextSlice))
        {
            return null;
        }

        var words = key.SelectMany(part => part.Type == typeof(string) ? [Call(((Delegate)TextKeys.Address).Method, part)] : Words(part, null));
        return words.Aggregate((Expression)Constant(0UL), (hash, word) => Call(((Delegate)Hashes.MixQuickly).Method, hash, word));
    }

    public Expression Equal(IReadOnlyList<Expression> stored, IReadOnlyList<Expression> key) =>
        All(parts.Select((part, i) => Same(stored[i], key[i], part.Comparer)));

    public KeyEquality<TKey> Bind<TKey>(StageScope scope)
    {
        hashCode ??= CodeTemplate.Of(typeof(HashKey<TKey>), key => Hash(Unpack(key[0])));
        equalityCode ??= CodeTemplate.Of(typeof(KeysEqual<TKey>), keys => Equal(Unpack(keys[0]), Unpack(keys[1])));
        var kind = IsHashUnique ? KeyKind.Int32 : IsInteger ? KeyKind.Int64 : IsText ? KeyKind.Text : KeyKind.Other;
        return new KeyEquality<TKey>(hashCode.Bind(scope), equalityCode.Bind(scope), kind);
    }

    private static bool IsIntegral(Type type) => type.IsEnum || (type.IsPrimitive && type != typeof(double) && type != typeof(float) && type != typeof(bool));

    private static bool IsPortableType(Type type, int depth = 0)
    {
        if (Tuples.IsValueTuple(type) || Nullable.GetUnderlyingType(type) is not null)
        {
            return type.GenericTypeArguments.All(item => IsPortableType(item, depth));
        }

        if (type.IsPrimitive || type.IsEnum || PortableValues.Contains(type))
        {
            return true;
        }

        return depth < MaxRecordDepth && FieldEquality.IsPlainRecord(type) && TypeFacts.Fields(type).All(field => IsPortableType(field.FieldType, depth + 1));
    }

    private static Expression Mixed(IEnumerable<Expression> words) =>
        words.Aggregate((Expression)Constant(Hashes.Seed), (hash, word) => Call(((Delegate)Hashes.Mix).Method, hash, word));

    private static Expression RecordWord(Expression record)
    {
        var word = Mixed(TypeFacts.Fields(record.Type).SelectMany(field => Words(Field(record, field), null)));
        return record.Type.IsValueType ? word : Condition(ReferenceEqual(record, Constant(null)), Constant(0UL), word);
    }

    private static Expression All(IEnumerable<Expression> tests) => tests.DefaultIfEmpty(Constant(true)).Aggregate(AndAlso);

    private static IEnumerable<Expression> Fields(Expression tuple) => tuple.Type.GetFields().Select(field => Field(tuple, field));

    private static Expression ComparerOf(Expression value, Expression? comparer) =>
        comparer ?? Constant(null, typeof(IEqualityComparer<>).MakeGenericType(value.Type));

    private static Expression Underlying(Expression nullable) => Call(nullable, nameof(Nullable<>.GetValueOrDefault), null);

    private static IEnumerable<Expression> Words(Expression value, Expression? comparer) => value.Type switch
    {
        _ when comparer is not null => [Call(Generic.Method(typeof(Hashes), nameof(Hashes.By), value.Type), value, comparer)],
        var type when type == typeof(nint) => Words(Convert(value, typeof(long)), null),
        var type when IsIntegral(type) => [Convert(value, typeof(ulong))],
        _ when value is TextSlice slice => [Call(((Delegate)TextKeys.HashSlice).Method, slice.Parts)],
        var type when type == typeof(string) => [Call(((Delegate)TextKeys.Hash).Method, value)],
        var type when type == typeof(double) || type == typeof(float) => [Call(((Delegate)Hashes.OfDouble).Method, value.As(typeof(double)))],
        var type when Tuples.IsValueTuple(type) => Fields(value).SelectMany(field => Words(field, null)),
        var type when Nullable.GetUnderlyingType(type) is { } inner && IsPortableType(inner) => Words(Underlying(value), null),
        var type when FieldEquality.IsPlainRecord(type) && IsPortableType(type) => [RecordWord(value)],
        _ => Words(value, ComparerOf(value, null)),
    };

    private static Expression Same(Expression left, Expression right, Expression? comparer) => left.Type switch
    {
        _ when comparer is not null => Call(Generic.Method(typeof(Hashes), nameof(Hashes.EqualBy), left.Type), left, right, comparer),
        var type when IsIntegral(type) || type == typeof(bool) => Expression.Equal(left, right),
        _ when right is TextSlice slice => Call(((Delegate)TextKeys.EqualsSlice).Method, [left, .. slice.Parts]),
        var type when type == typeof(string) => Call(((Delegate)TextKeys.Equal).Method, left, right),
        var type when Tuples.IsValueTuple(type) => All(Fields(left).Zip(Fields(right), (a, b) => Same(a, b, null))),
        _ => Same(left, right, ComparerOf(left, null)),
    };
}
