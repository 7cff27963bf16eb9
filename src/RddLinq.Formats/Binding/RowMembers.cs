using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;

namespace RddLinq.Formats.Binding;

/// <summary>A column that rows are written to.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Getter">A lambda from the row to the column's value.</param>
internal sealed record WrittenColumn(string Name, LambdaExpression Getter)
{
    public Type Type => Getter.ReturnType;
}

/// <summary>Finds the members of a row type that stand for columns.</summary>
internal static class RowMembers
{
    /// <summary>The position of a tuple's Rest, which holds its eighth and later items.</summary>
    public const int TupleRest = 7;

    /// <summary>Whether a row of this type is one value, such as a number or a string, and not a set of members.</summary>
    public static bool IsSingleValue(Type type) =>
        Nullable.GetUnderlyingType(type) is not null || type.IsPrimitive || type.IsEnum || type == typeof(Uri)
        || typeof(System.Collections.IEnumerable).IsAssignableFrom(type)
        || (type.Namespace?.Split('.')[0] == nameof(System) && typeof(IFormattable).IsAssignableFrom(type));

    public static bool IsTuple(Type type) => type.IsGenericType && typeof(ITuple).IsAssignableFrom(type);

    /// <summary>Public properties and fields, those of base types first, each in the order declared.</summary>
    public static IEnumerable<MemberInfo> Of(Type type) =>
        type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.GetIndexParameters().Length == 0 && property.GetMethod is { IsPublic: true })
            .Concat<MemberInfo>(type.GetFields(BindingFlags.Public | BindingFlags.Instance))
            .OrderByDescending(member => Depth(member.DeclaringType))
            .DistinctBy(member => member.Name)
            .OrderBy(member => Depth(member.DeclaringType))
            .ThenBy(member => member.MetadataToken);

    public static Type TypeOf(MemberInfo member) => member is PropertyInfo property ? property.PropertyType : ((FieldInfo)member).FieldType;

    /// <summary>The column name of a member. On a positional record, the attribute sits on the constructor's parameter.</summary>
    public static string ColumnOf(MemberInfo member) =>
        ColumnNames.Renamed(member)
        ?? member.DeclaringType!.GetConstructors().SelectMany(constructor => constructor.GetParameters())
            .Where(parameter => string.Equals(parameter.Name, member.Name, StringComparison.OrdinalIgnoreCase))
            .Select(ColumnNames.Renamed).FirstOrDefault(name => name is not null)
        ?? member.Name;

    /// <summary>The columns that a row of this type is written as. A single value is the column Value.</summary>
    public static IReadOnlyList<WrittenColumn> ToWrite(Type type)
    {
        var row = Expression.Parameter(type, "row");
        var columns = IsSingleValue(type) ? [("Value", row)]
            : IsTuple(type) ? TupleItems(row).Select((item, i) => ($"Item{i + 1}", item))
            : Of(type).Where(member => !ColumnNames.IsIgnored(member))
                .Select(member => (ColumnOf(member), (Expression)Expression.MakeMemberAccess(row, member)));
        List<WrittenColumn> written = [.. columns.Select(column => new WrittenColumn(column.Item1, Expression.Lambda(column.Item2, row)))];
        return written.Count > 0
            ? written
            : throw new NotSupportedException($"{TypeNames.Of(type)} has no public properties or fields to write as columns.");
    }

    private static IEnumerable<Expression> TupleItems(Expression tuple) =>
        Enumerable.Range(0, tuple.Type.GenericTypeArguments.Length).SelectMany(i => i == TupleRest
            ? TupleItems(Expression.PropertyOrField(tuple, "Rest"))
            : [Expression.PropertyOrField(tuple, $"Item{i + 1}")]);

    private static int Depth(Type? type) => type is null ? 0 : 1 + Depth(type.BaseType);
}
