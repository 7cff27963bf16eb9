namespace RddLinq;

/// <summary>A row that could not be read.</summary>
/// <param name="File">The full path of its file.</param>
/// <param name="Line">The line on which it starts, counted from 1.</param>
/// <param name="Column">The column at fault, if one is.</param>
/// <param name="Value">The cell at fault, or else the whole row.</param>
/// <param name="Reason">What is wrong.</param>
public sealed record BadRow(string File, long Line, string? Column, string? Value, string Reason);
