namespace RddLinq.Execution.Storage;

/// <summary>A spill file does not hold what was written to it. The rows must be computed again.</summary>
internal sealed class CorruptSpillException(string message, Exception? cause = null) : IOException(message, cause);
