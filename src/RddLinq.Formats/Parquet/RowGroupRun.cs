using RddLinq.Formats.Paths;

namespace RddLinq.Formats.Parquet;

/// <summary>Neighbouring row groups of one file.</summary>
internal sealed record RowGroupRun(InputFile File, int First, int Count, long Rows);
