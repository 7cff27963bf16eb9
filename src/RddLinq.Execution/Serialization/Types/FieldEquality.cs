using System.Reflection;
using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization.Types;

/// <summary>Tells which types are compared field by field, so that their fields may be hashed in place of the whole.</summary>
internal static class FieldEquality
{
    private const BindingFlags OwnMethod = BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly | BindingFlags.ExactBinding;

    /// <summary>Whether two values of exactly this type are equal only if all their fields are.</summary>
    public static bool ComparesFields(Type type)
    {
        if (IsAnonymous(type) || (typeof(ITuple).IsAssignableFrom(type) && TypeFacts.IsFramework(type) && !type.IsInterface))
        {
            return true;
        }

        if (type.IsValueType && !TypeFacts.Is(type, typeof(IEquatable<>)))
        {
            return type.GetMethod(nameof(Equals), [typeof(object)])!.DeclaringType == typeof(ValueType);
        }

        return TypeFacts.Lineage(type).TakeWhile(owner => owner != typeof(object) && owner != typeof(ValueType)).All(HasGeneratedEquals);
    }

    /// <summary>The compiler wrote both its <c>Equals</c> and its hash, and no other type can derive from it or lend it another.</summary>
    public static bool IsPlainRecord(Type type) =>
        type.IsSealed && (type.IsValueType || type.BaseType == typeof(object))
        && (IsAnonymous(type) || (HasGeneratedEquals(type) && IsGenerated(type, nameof(GetHashCode))));

    /// <summary>Only C#'s, because Visual Basic's compare just the members that are marked as keys.</summary>
    private static bool IsAnonymous(Type type) => type.Name.StartsWith("<>f__AnonymousType", StringComparison.Ordinal);

    private static bool HasGeneratedEquals(Type type) => IsGenerated(type, nameof(Equals), type);

    private static bool IsGenerated(Type type, string method, params Type[] parameters) =>
        type.GetMethod(method, OwnMethod, parameters)?.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false) == true;
}
