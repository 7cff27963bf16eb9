namespace RddLinq.Execution.Storage;

/// <summary>Names what one attempt at a task stored.</summary>
/// <param name="Owner">Blocks of one owner are released together.</param>
/// <param name="Worker">The process that holds it; null for the driver.</param>
internal readonly record struct BlockId(long Owner, long Serial, string? Worker);
