using System.Collections;
using System.Globalization;
using System.Net;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;

namespace RddLinq.Execution.Serialization.Types;

/// <summary>What reflection tells about the types of rows. The caches let go of types that are unloaded.</summary>
internal static class TypeFacts
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    // A generic type can have a field of an ever larger instance of itself.
    private const int MaxNesting = 12;

    private static readonly ConditionalWeakTable<Type, FieldInfo[]> FieldsByType = [];
    private static readonly ConditionalWeakTable<Type, Type[]> ReachableByType = [];
    private static readonly TypeFlags ImmutableTypes = new(type => IsImmutable(type, []));
    private static readonly TypeFlags ServiceTypes = new(type => ServiceBases!.Any(service => Is(type, service)));
    private static readonly TypeFlags UnspilledTypes = new(type => IsService(type) || Refusals.Of(type) is not null || IsOpaque(type));

    private static readonly Type[] ServiceBases =
    [
        typeof(IComparer), typeof(IComparer<>), typeof(IEqualityComparer), typeof(IEqualityComparer<>), typeof(MemberInfo),
        typeof(CultureInfo), typeof(CompareInfo), typeof(Encoding), typeof(Regex), typeof(TimeZoneInfo),
    ];

    private static readonly Type[] DataClasses = [typeof(string), typeof(StringBuilder), typeof(Uri), typeof(Version), typeof(IPAddress)];

    /// <summary>The type and its base classes, the most derived first.</summary>
    public static IEnumerable<Type> Lineage(Type type)
    {
        for (var current = type; current is not null; current = current.BaseType)
        {
            yield return current;
        }
    }

    /// <summary>All instance fields, those of base classes first, in the order of declaration.</summary>
    public static FieldInfo[] Fields(Type type) => FieldsByType.GetValue(type, static type =>
        [.. Lineage(type).Reverse().SelectMany(owner => DeclaredFields(owner, BindingFlags.Instance)).Where(field => !LinksGroups(field))]);

    public static IEnumerable<FieldInfo> DeclaredFields(Type type, BindingFlags kind) =>
        type.GetFields(Declared | kind).OrderBy(field => field.MetadataToken);

    /// <summary>The name that the source gives to a field, which may be that of a property or of a captured parameter.</summary>
    public static string NameOf(FieldInfo field) =>
        field.Name.StartsWith('<') && field.Name.IndexOf('>') is > 1 and var end ? field.Name[1..end] : field.Name;

    public static bool IsAddress(Type type) => type.IsPointer || type.IsFunctionPointer || type == typeof(nint) || type == typeof(nuint);

    /// <summary>Whether a member of this type holds no references.</summary>
    public static bool IsFlat(Type type) =>
        type.IsPrimitive || IsAddress(type) || (type.IsValueType && Fields(type).All(field => IsFlat(field.FieldType)));

    public static bool IsFramework(Type type) =>
        type.Assembly.GetName().Name is { } name
        && (name == "System" || name.StartsWith("System.", StringComparison.Ordinal))
        && !type.IsArray;

    public static bool HasReferenceEquality(Type type) =>
        !type.IsValueType
        && (type.IsInterface || (type.GetMethod(nameof(Equals), [typeof(object)])?.DeclaringType == typeof(object) && !Is(type, typeof(IEquatable<>))));

    /// <summary>Whether the type is behaviour that rows refer to, such as a comparer, rather than data that they own.</summary>
    public static bool IsService(Type type) => ServiceTypes.Of(TypeKey.Of(type));

    /// <summary>Whether objects of this runtime type stay in memory whatever the query.</summary>
    public static bool NeverSpills(Type type) => UnspilledTypes.Of(TypeKey.Of(type));

    /// <summary>Whether nothing in an object of exactly this type can change.</summary>
    public static bool IsImmutable(Type type) => ImmutableTypes.Of(TypeKey.Of(type));

    /// <summary>Whether the type is, extends or implements <paramref name="other"/>, which may be a generic definition.</summary>
    public static bool Is(Type type, Type other) => other.IsGenericTypeDefinition
        ? Lineage(type).Concat(type.GetInterfaces()).Any(candidate => DefinitionOf(candidate) == other)
        : other.IsAssignableFrom(type);

    public static Type DefinitionOf(Type type) => type.IsGenericType ? type.GetGenericTypeDefinition() : type;

    /// <summary>The type and those declared for its fields and elements, at any depth. The framework's classes show only their type arguments.</summary>
    public static Type[] Reachable(Type root) => ReachableByType.GetValue(root, static root => Walk(root, PartsOf));

    /// <summary>
    /// Like <see cref="Reachable"/>, without what a closure often has for other reasons: a context, queries, delegates, and fields
    /// that are just objects, as locks are. Through those nearly every type would be reached, and no row could spill.
    /// </summary>
    public static Type[] HeldByCapture(Type root) => Walk(root, static type =>
        type.IsSubclassOf(typeof(Delegate)) || typeof(IQueryable).IsAssignableFrom(type) ? []
        : type.Assembly.GetName().Name is "RddLinq" or "RddLinq.Execution" ? type.GenericTypeArguments
        : type.IsValueType || type.IsArray || IsFramework(type) ? PartsOf(type)
        : PartsOf(type).Where(part => part != typeof(object)));

    /// <summary>Whether a value of this type may refer to objects that its declared types do not reveal.</summary>
    public static bool MayHoldAnything(Type type) => Array.Exists(Reachable(type), part => !part.IsSealed || part.IsSubclassOf(typeof(Delegate)));

    // Other classes of the framework may depend on the identity of their parts, or be a small view of something vast, as a
    // JSON element is of its document. A bare object is nothing but its identity.
    private static bool IsOpaque(Type type) =>
        type.IsClass && IsFramework(type) && !typeof(ITuple).IsAssignableFrom(type) && !DataClasses.Any(data => data.IsAssignableFrom(type))
        && type.Namespace is not ("System.Linq" or "System.Collections" or "System.Collections.Generic" or "System.Collections.ObjectModel"
            or "System.Collections.Concurrent" or "System.Collections.Immutable");

    private static Type[] Walk(Type root, Func<Type, IEnumerable<Type>> partsOf)
    {
        List<Type> found = [root];
        HashSet<Type> seen = [root];
        for (var i = 0; i < found.Count; i++)
        {
            found.AddRange(partsOf(found[i]).Where(part => !IsAddress(part) && Nesting(part) <= MaxNesting + Nesting(root) && seen.Add(part)));
        }

        return [.. found];
    }

    private static IEnumerable<Type> PartsOf(Type type) => type.IsArray
        ? [type.GetElementType()!]
        : Lineage(type).SelectMany(owner => owner.IsInterface || (IsFramework(owner) && !owner.IsValueType)
            ? owner.GenericTypeArguments
            : DeclaredFields(owner, BindingFlags.Instance).Select(field => field.FieldType));

    private static int Nesting(Type type) =>
        1 + (type.HasElementType ? Nesting(type.GetElementType()!) : type.GenericTypeArguments.Select(Nesting).DefaultIfEmpty().Max());

    private static bool IsImmutable(Type type, HashSet<Type> assumed)
    {
        if (type == typeof(string) || type.IsPrimitive || type.IsEnum)
        {
            return true;
        }

        return !type.IsArray && Refusals.Of(type) is null && assumed.Count < 256
            && (!assumed.Add(type) || Fields(type).All(field => field.IsInitOnly && HoldsImmutable(field.FieldType)));

        // A struct in a read-only field cannot change, whatever its own fields say.
        bool HoldsImmutable(Type member) => IsFlat(member) || (member.IsValueType
            ? Fields(member).All(field => HoldsImmutable(field.FieldType))
            : member.IsSealed && IsImmutable(member, assumed));
    }

    // Each group that LINQ makes points to the other groups of its lookup, which are no part of its value.
    private static bool LinksGroups(FieldInfo field) =>
        field.FieldType == field.DeclaringType && field.FieldType.Assembly == typeof(Enumerable).Assembly && Is(field.FieldType, typeof(IGrouping<,>));
}
