namespace RddLinq.Formats.Binding;

/// <summary>A member of a row type that a column fills.</summary>
/// <param name="Column">The column's name: the member's own, unless it is renamed.</param>
/// <param name="Type">The member's type.</param>
/// <param name="AllowsNull">False for value types, and for reference types that are declared not to be null.</param>
/// <param name="IsOptional">Whether a file may lack the column: the member is declared nullable, or has a default value.</param>
/// <param name="Default">The value for a missing column; null stands for the default of <paramref name="Type"/>.</param>
internal sealed record RowField(string Column, Type Type, bool AllowsNull, bool IsOptional, object? Default);
