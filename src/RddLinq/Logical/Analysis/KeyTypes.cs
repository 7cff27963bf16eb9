using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Logical;

/// <summary>What is known about the equality of the framework's own types.</summary>
internal static class KeyTypes
{
    /// <summary>Equal keys cannot be told apart, unlike 0.0 and -0.0, 1.0m and 1.00m, or two dates of different kinds.</summary>
    public static bool IsExact(GroupKey key) => key.Comparer is null && IsExact(key.Value.Type);

    public static bool IsExact(Type type) =>
        IsPlain(type = Nullable.GetUnderlyingType(type) ?? type) && !IsFloatingPoint(type)
        && type != typeof(decimal) && type != typeof(DateTime) && type != typeof(DateTimeOffset);

    /// <summary>An immutable value whose equality and order run no user code and do not throw.</summary>
    public static bool IsPlain(Type type) =>
        (type = Nullable.GetUnderlyingType(type) ?? type).IsPrimitive || type.IsEnum || type == typeof(string) || type == typeof(decimal)
        || type == typeof(DateTime) || type == typeof(DateTimeOffset) || type == typeof(DateOnly) || type == typeof(TimeOnly)
        || type == typeof(TimeSpan) || type == typeof(Guid);

    /// <summary>A record of plain values whose equality the compiler wrote, such as a typed id. Its <c>==</c> is its <c>Equals</c>.</summary>
    public static bool IsPlainRecord(Type type) =>
        ((type = Nullable.GetUnderlyingType(type) ?? type).IsValueType || type.BaseType == typeof(object))
        && new[] { type.GetMethod("op_Equality", [type, type]), type.GetMethod(nameof(Equals), [type]), type.GetMethod(nameof(GetHashCode), []) }
            .All(method => method?.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false) == true)
        && type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).All(field => IsPlain(field.FieldType));

    /// <summary>A hash table finds what <c>Equals</c> finds. A type with an <c>Equals</c> of its own may lack a hash code to match.</summary>
    public static bool CanBeHashed(Type type) => IsPlain(type = Nullable.GetUnderlyingType(type) ?? type) || IsPlainRecord(type)
        || (GeneratedNames.IsAnonymous(type) || Tuples.IsValueTuple(type)
            ? type.GenericTypeArguments.All(CanBeHashed)
            : !type.IsAbstract && type != typeof(object) && TypeFacts.HasReferenceEquality(type));

    /// <summary>Its <c>==</c> and its <c>Equals</c> disagree about NaN.</summary>
    public static bool IsFloatingPoint(Type type) => (type = Nullable.GetUnderlyingType(type) ?? type) == typeof(double) || type == typeof(float);
}
