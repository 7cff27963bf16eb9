using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Execution.Compilation;

/// <summary>What a loop reads.</summary>
internal abstract record LoopInput(ImmutableArray<Column> Columns);

/// <summary>An array of rows, in each of which the columns are packed at <paramref name="Unpack"/>.</summary>
internal sealed record RowInput(Type RowType, ImmutableArray<Column> Columns, Func<Expression, IReadOnlyList<Expression>> Unpack) : LoopInput(Columns)
{
    public static RowInput Packed(ImmutableArray<Column> columns) =>
        new(Tuples.TypeOf([.. columns.Select(column => column.Type)]), columns, row => Tuples.Items(row, columns.Length));
}

/// <summary>One array for each column.</summary>
internal sealed record ColumnInput(ImmutableArray<Column> Columns) : LoopInput(Columns);
