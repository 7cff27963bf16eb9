using System.Diagnostics.Metrics;

namespace RddLinq.Cluster.Driver;

/// <summary>The driver's counters of network traffic, in bytes after compression.</summary>
internal static class ClusterMetrics
{
    private static readonly Meter Meter = new("RddLinq.Cluster");

    public static Counter<long> BytesShuffled { get; } = Meter.CreateCounter<long>("rddlinq.cluster.shuffled", "By", "Rows that went from worker to worker.");

    public static Counter<long> BytesSent { get; } = Meter.CreateCounter<long>("rddlinq.cluster.sent", "By", "Tasks, code and values that the driver sent.");

    public static Counter<long> BytesReceived { get; } = Meter.CreateCounter<long>("rddlinq.cluster.received", "By", "Results that the driver received.");
}
