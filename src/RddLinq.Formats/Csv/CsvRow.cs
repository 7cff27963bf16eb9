using System.Diagnostics.CodeAnalysis;
using RddLinq.Formats.Csv;

namespace RddLinq;

/// <summary>A row of a CSV file that is read without a row type. Rows are equal if their columns and cells are.</summary>
public sealed class CsvRow : IEquatable<CsvRow>
{
    private readonly CsvHeader header;
    private readonly string[] cells;

    internal CsvRow(CsvHeader header, string[] cells) => (this.header, this.cells) = (header, cells);

    /// <summary>The names of the columns; Column1, Column2 and so on where the file gives none.</summary>
    public IReadOnlyList<string> Columns => header.Names;

    /// <summary>The text of each cell, in the order of <see cref="Columns"/>.</summary>
    public IReadOnlyList<string> Cells => cells;

    /// <summary>The text of the cell at a position, counted from 0.</summary>
    public string this[int index] => cells[index];

    /// <summary>The text of the cell in a column, whose name is matched ignoring case, spaces and underscores.</summary>
    /// <exception cref="KeyNotFoundException">No one column has this name.</exception>
    public string this[string column] =>
        TryGetValue(column, out var cell)
            ? cell
            : throw new KeyNotFoundException($"No one column is named '{column}'. The columns are '{string.Join("', '", Columns)}'.");

    /// <summary>Gets the text of the cell in a column, if the row has that column.</summary>
    public bool TryGetValue(string column, [NotNullWhen(true)] out string? cell)
    {
        ArgumentNullException.ThrowIfNull(column);
        cell = header.IndexOf(column) is >= 0 and var index ? cells[index] : null;
        return cell is not null;
    }

    /// <inheritdoc/>
    public bool Equals(CsvRow? other) => other is not null && cells.SequenceEqual(other.cells) && header.Names.SequenceEqual(other.header.Names);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as CsvRow);

    /// <inheritdoc/>
    public override int GetHashCode() => cells.Aggregate(0, HashCode.Combine);

    /// <inheritdoc/>
    public override string ToString() => $"{{ {string.Join(", ", Columns.Zip(cells, (column, cell) => $"{column} = {cell}"))} }}";
}
