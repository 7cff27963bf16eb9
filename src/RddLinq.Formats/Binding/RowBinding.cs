using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;

namespace RddLinq.Formats.Binding;

/// <summary>How rows of one type are made from columns. There is one instance, and so one shape, for each type.</summary>
/// <param name="Shape">Builds a row from its fields.</param>
/// <param name="Fields">In the order of <see cref="TableShape.Fields"/>.</param>
/// <param name="IsPositional">Tuples and single values have no names, so they take the columns in order.</param>
internal sealed record RowBinding(TableShape Shape, IReadOnlyList<RowField> Fields, bool IsPositional)
{
    private const int MostColumnsShown = 30;

    private static readonly ConditionalWeakTable<Type, RowBinding> Cache = [];

    private string RowName => TypeNames.Of(Shape.Construct.ReturnType);

    /// <exception cref="NotSupportedException">Rows of this type cannot be created.</exception>
    public static RowBinding For(Type rowType) => Cache.GetValue(rowType, RowBinder.Bind);

    /// <summary>For each field, the index of its column in one file, or <see cref="ColumnNames.Missing"/> if it is optional and absent.</summary>
    /// <exception cref="DataFileException">A column that is needed is missing, or two columns match one member.</exception>
    public int[] Match(IReadOnlyList<string> columns, string file)
    {
        if (IsPositional)
        {
            return MatchByPosition(columns.Count, file);
        }

        var indexes = Fields.Select(field => ColumnNames.Find(field.Column, columns)).ToArray();
        var noneFound = indexes.All(index => index == ColumnNames.Missing);
        foreach (var (field, index) in Fields.Zip(indexes))
        {
            if (index == ColumnNames.Ambiguous || (index == ColumnNames.Missing && (noneFound || !field.IsOptional)))
            {
                var shown = Listed(columns);
                var reason = index == ColumnNames.Ambiguous
                    ? $"More than one column matches this member of {RowName}. The columns are {shown}."
                    : $"{RowName} needs this column, but the file has only {shown}. " +
                        "Name its column with [ColumnName], or make it nullable if it may be absent.";
                throw new DataFileException(file, reason, column: field.Column);
            }
        }

        return indexes;
    }

    /// <summary>As <see cref="Match"/>, for columns that have no names.</summary>
    public int[] MatchByPosition(int columnCount, string file) =>
        Fields.Skip(columnCount).All(field => field.IsOptional)
            ? [.. Enumerable.Range(0, Fields.Count).Select(i => i < columnCount ? i : ColumnNames.Missing)]
            : throw new DataFileException(file, $"{RowName} needs {Fields.Count} columns, but the file has {columnCount}.");

    private static string Listed(IReadOnlyList<string> columns) =>
        string.Join(", ", columns.Take(MostColumnsShown).Select(column => $"'{column}'")) + (columns.Count > MostColumnsShown ? ", ..." : "");
}
