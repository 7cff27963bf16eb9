using System.Linq.Expressions;
using RddLinq.Execution.Naming;

namespace RddLinq.Formats.Binding;

/// <summary>A column that rows are written to.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Getter">A lambda from the row to the column's value.</param>
internal sealed record WrittenColumn(string Name, LambdaExpression Getter)
{
    public Type Type => Getter.ReturnType;

    /// <summary>The columns that a row of this type is written as. A single value is the column Value.</summary>
    public static IReadOnlyList<WrittenColumn> AllOf(Type type)
    {
        var row = Expression.Parameter(type, "row");
        var members = RowMembers.Of(type).Where(member => !ColumnNames.IsIgnored(member));
        List<WrittenColumn> columns = RowMembers.IsSingleValue(type) ? [Column("Value", row)]
            : RowMembers.IsTuple(type) ? [.. TupleItems(row).Select((item, i) => Column($"Item{i + 1}", item))]
            : [.. members.Select(member => Column(RowMembers.ColumnOf(type, member), Expression.MakeMemberAccess(row, member)))];
        return columns.Count > 0
            ? columns
            : throw new NotSupportedException($"{TypeNames.Of(type)} has no public properties or fields to write as columns.");

        WrittenColumn Column(string name, Expression value) => new(name, Expression.Lambda(value, row));
    }

    private static IEnumerable<Expression> TupleItems(Expression tuple) =>
        Enumerable.Range(0, tuple.Type.GenericTypeArguments.Length).SelectMany(i => i == RowMembers.TupleRest
            ? TupleItems(Expression.PropertyOrField(tuple, "Rest"))
            : [Expression.PropertyOrField(tuple, $"Item{i + 1}")]);
}
