namespace RddLinq.Benchmarks.Harness;

/// <summary>One cell of a table. It has no measurement if the contender failed or disagreed.</summary>
internal sealed record Result(string Workload, string Contender, Measurement? Measurement);
