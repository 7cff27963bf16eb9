using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Transport;

/// <summary>How an attempt ended.</summary>
/// <param name="BytesFetched">What it read from other workers, as it crossed the network.</param>
internal sealed record TaskOutcome(Exception? Error, TaskMetrics? Metrics, KeyValuePair<object, ITaskEffect>[]? Effects, long BytesFetched);
