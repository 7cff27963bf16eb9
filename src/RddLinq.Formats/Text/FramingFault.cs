namespace RddLinq.Formats.Text;

/// <summary>What is wrong with a file's structure at an offset of a block, so that no later row can be trusted.</summary>
internal sealed record FramingFault(int Offset, string Reason);
