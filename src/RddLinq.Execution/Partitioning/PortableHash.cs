using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Partitioning;

/// <summary>
/// A hash that is the same in every process, is equal for keys that the default comparer finds equal, and is Spark's for the
/// types that Spark has. Records, anonymous types and plain structs hash as the tuple of their fields.
/// </summary>
internal static class PortableHash
{
    private const int MaxInlined = 8;

    private static readonly ConditionalWeakTable<Type, Func<object, int>> KeyHashes = [];
    private static readonly ConditionalWeakTable<Type, Func<object, int>> ElementHashes = [];

    /// <summary>Null if the type, or a part of it, has an <c>Equals</c> of its own or is compared by reference.</summary>
    /// <remarks>
    /// What is held as an object, an interface or a base record is hashed by its runtime type. If that has no portable hash, it
    /// hashes as null does: such keys all go to one partition, where equal ones still meet.
    /// </remarks>
    public static Func<K, int>? For<K>() => Cache<K>.Hash;

    private static Func<T, int>? Compile<T>(Type type, bool isElement)
    {
        var key = Expression.Parameter(typeof(T), "key");
        var body = Hash(type == typeof(T) ? key : Expression.Convert(key, type), isElement, []);
        return body is null ? null : Expression.Lambda<Func<T, int>>(body, key).Compile();
    }

    private static int OfObject(object? value, bool isElement) =>
        value is null || value.GetType() == typeof(object) ? 0
        : isElement ? ElementHashes.GetValue(value.GetType(), static type => Compile<object>(type, isElement: true) ?? (_ => 0))(value)
        : KeyHashes.GetValue(value.GetType(), static type => Compile<object>(type, isElement: false) ?? (_ => 0))(value);

    /// <param name="value">Cheap to evaluate more than once.</param>
    /// <param name="isElement">Whether the value is part of a tuple.</param>
    /// <param name="enclosing">The classes that are being inlined around the value.</param>
    private static Expression? Hash(Expression value, bool isElement, Type[] enclosing)
    {
        var type = value.Type;
        if (((isElement ? Overload(nameof(ValueHashes.OfElement), type) : null) ?? Overload(nameof(ValueHashes.Of), type)) is { } method)
        {
            return Expression.Call(method, value);
        }

        if (type.IsEnum)
        {
            return Hash(Expression.Convert(value, type.GetEnumUnderlyingType()), isElement, enclosing);
        }

        if (Nullable.GetUnderlyingType(type) is not null)
        {
            return ZeroUnless(Expression.Property(value, "HasValue"), Hash(Expression.Call(value, "GetValueOrDefault", null), isElement, enclosing));
        }

        if (type.IsValueType)
        {
            return FieldEquality.ComparesFields(type) ? HashFields(value, enclosing) : null;
        }

        var byRuntimeType = Expression.Call(((Delegate)OfObject).Method, value, Expression.Constant(isElement));
        if (IsOpen(type) || enclosing.Contains(type))
        {
            return byRuntimeType;
        }

        if (!FieldEquality.ComparesFields(type))
        {
            return null;
        }

        if (enclosing.Length == MaxInlined)
        {
            return byRuntimeType;
        }

        var fields = HashFields(value, [.. enclosing, type]);
        return fields is null ? null
            : type.IsSealed ? ZeroUnless(Expression.ReferenceNotEqual(value, Expression.Constant(null)), fields)
            : Expression.Condition(Expression.TypeEqual(value, type), fields, byRuntimeType);
    }

    private static MethodCallExpression? HashFields(Expression value, Type[] enclosing)
    {
        var fields = TypeFacts.Fields(value.Type);
        Expression state = Expression.Constant(ValueHashes.Start(fields.Length));
        foreach (var field in fields)
        {
            if (field.FieldType.IsPointer || field.FieldType.IsFunctionPointer
                || Hash(Expression.Field(value, field), isElement: true, enclosing) is not { } word)
            {
                return null;
            }

            state = Expression.Call(((Delegate)ValueHashes.Mix).Method, state, word);
        }

        return Expression.Call(((Delegate)ValueHashes.Finish).Method, state, Expression.Constant(fields.Length));
    }

    private static ConditionalExpression? ZeroUnless(Expression test, Expression? hash) =>
        hash is null ? null : Expression.Condition(test, hash, Expression.Constant(0));

    private static MethodInfo? Overload(string name, Type type) =>
        Array.Find(typeof(ValueHashes).GetMethods(), method => method.Name == name && method.GetParameters()[0].ParameterType == type);

    /// <summary>Whether the type leaves equality to the runtime type.</summary>
    private static bool IsOpen(Type type) =>
        type == typeof(object) || type == typeof(ValueType) || type == typeof(Enum) || (type.IsInterface && !TypeFacts.Is(type, typeof(IEquatable<>)));

    private static class Cache<K>
    {
        public static readonly Func<K, int>? Hash = Compile<K>(typeof(K), isElement: false);
    }
}
