namespace RddLinq.Explain.Analysis;

/// <summary>The rows that one of the plan's counters saw in one task.</summary>
/// <param name="Stage">The stage whose task counted; null for the driver.</param>
internal readonly record struct CounterReading(int Counter, long Rows, int? Stage);
