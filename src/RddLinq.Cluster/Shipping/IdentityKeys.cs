using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Cluster.Shipping.Forms;
using RddLinq.Execution.Serialization.Codecs;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Cluster.Shipping;

/// <summary>Finds the parts of keys that are compared by reference. A copy of such an object equals nothing, so it must not travel.</summary>
internal static class IdentityKeys
{
    private const int MaxTypes = 1024;

    public static Form Comparers { get; } = new RefusedForm(
        ComparesByReference,
        "it compares by reference, and the copies of an object in other processes would match nothing");

    public static Form Refusal(Type[] keyTypes)
    {
        var declared = Compared(keyTypes).Where(type => !type.IsValueType && TypeFacts.HasReferenceEquality(type)).ToArray();
        return new RefusedForm(
            type => Array.Exists(declared, holder => MayBeKey(type, holder))
                && TypeFacts.HasReferenceEquality(type) && !Layout.Native.CodecOf(type).SingletonsAreConstant,
            "the query uses it as a key that is compared by reference, and a copy would match nothing; "
            + "use a key that has value equality, such as an id or a record, or pass a comparer");
    }

    /// <summary>Besides the framework's own, that is the default comparer of a class that does not override <c>Equals</c>.</summary>
    private static bool ComparesByReference(Type comparer) => comparer == typeof(ReferenceEqualityComparer)
        || (comparer.Assembly == typeof(object).Assembly
            && comparer.Name.StartsWith("Object", StringComparison.Ordinal)
            && comparer.BaseType is { GenericTypeArguments: [{ IsAbstract: false } key] } parent
            && parent.GetGenericTypeDefinition() == typeof(EqualityComparer<>)
            && key != typeof(object)
            && TypeFacts.HasReferenceEquality(key));

    /// <summary>Nearly everything in a task is an <see cref="object"/>, so under a wide type only the user's own data counts.</summary>
    private static bool MayBeKey(Type type, Type declared) =>
        type == declared || (declared.IsAssignableFrom(type) && (declared != typeof(object) || IsUsersData(type)));

    private static bool IsUsersData(Type type) =>
        !(type.IsArray || TypeFacts.IsFramework(type) || Product.Contains(type.Assembly) || TypeFacts.IsService(type) || type.Name.StartsWith('<'));

    private static List<Type> Compared(Type[] keyTypes)
    {
        List<Type> found = [.. keyTypes];
        for (var i = 0; i < found.Count && i < MaxTypes; i++)
        {
            if (ComparesItsFields(found[i]))
            {
                found.AddRange([.. TypeFacts.Fields(found[i]).Select(field => field.FieldType).Except(found)]);
            }
        }

        return found;
    }

    /// <summary>Tuples, records, anonymous types and plain structs. What a hand-written Equals compares is unknown.</summary>
    private static bool ComparesItsFields(Type type) =>
        type.GetMethod(nameof(Equals), [typeof(object)]) is { } equals
        && (equals.DeclaringType == typeof(ValueType)
            || typeof(ITuple).IsAssignableFrom(type) || Nullable.GetUnderlyingType(type) is not null || type.Name.StartsWith('<')
            || type.GetMethod(nameof(Equals), [type])?.GetCustomAttribute<CompilerGeneratedAttribute>() is not null);
}
