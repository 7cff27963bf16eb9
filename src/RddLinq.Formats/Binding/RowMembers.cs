using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Formats.Binding;

/// <summary>Finds the members of a row type that stand for columns.</summary>
internal static class RowMembers
{
    /// <summary>The position of a tuple's Rest, which holds its eighth and later items.</summary>
    public const int TupleRest = 7;

    /// <summary>Whether a row of this type is one value, such as a number or a string, and not a set of members.</summary>
    public static bool IsSingleValue(Type type) =>
        Nullable.GetUnderlyingType(type) is not null || type.IsPrimitive || type.IsEnum || type == typeof(Uri)
        || typeof(System.Collections.IEnumerable).IsAssignableFrom(type)
        || (IsInSystemNamespace(type) && typeof(IFormattable).IsAssignableFrom(type));

    public static bool IsTuple(Type type) => type.IsGenericType && typeof(ITuple).IsAssignableFrom(type);

    public static bool IsInSystemNamespace(Type type) => type.Namespace?.Split('.')[0] == nameof(System);

    /// <summary>Public properties and fields, those of base types first, each in the order declared.</summary>
    public static IEnumerable<MemberInfo> Of(Type type) =>
        (type.IsInterface ? type.GetInterfaces().Append(type) : [type])
            .SelectMany(owner => owner.GetProperties(BindingFlags.Public | BindingFlags.Instance))
            .Where(property => property.GetIndexParameters().Length == 0 && property.GetMethod is { IsPublic: true })
            .Concat<MemberInfo>(type.GetFields(BindingFlags.Public | BindingFlags.Instance))
            .OrderByDescending(member => Depth(member.DeclaringType!))
            .DistinctBy(member => member.Name)
            .OrderBy(member => Depth(member.DeclaringType!))
            .ThenBy(member => member.MetadataToken);

    /// <summary>
    /// The column name of a member of <paramref name="owner"/>. On a positional record the attribute sits on a constructor's
    /// parameter, which may be that of a base record.
    /// </summary>
    public static string ColumnOf(Type owner, MemberInfo member) =>
        ColumnNames.Renamed(member)
        ?? TypeFacts.Lineage(owner).SelectMany(type => type.GetConstructors(BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance))
            .SelectMany(constructor => constructor.GetParameters())
            .Where(parameter => Fills(parameter, member, owner))
            .Select(ColumnNames.Renamed).FirstOrDefault(name => name is not null)
        ?? member.Name;

    private static bool Fills(ParameterInfo parameter, MemberInfo member, Type owner) =>
        parameter.Name == member.Name
        || (string.Equals(parameter.Name, member.Name, StringComparison.OrdinalIgnoreCase) && owner.GetMember(parameter.Name!).Length == 0);

    private static int Depth(Type type) => type.IsInterface ? type.GetInterfaces().Length : TypeFacts.Lineage(type).Count();
}
