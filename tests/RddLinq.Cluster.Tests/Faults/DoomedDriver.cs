using System.Diagnostics;

namespace RddLinq.Cluster.Tests.Faults;

/// <summary>The test assembly as a driver in a process of its own, for a test to kill in the middle of a shuffle.</summary>
internal static class DoomedDriver
{
    public static Process Start(ClusterOptions cluster, string folder) =>
        Process.Start("dotnet", [typeof(DoomedDriver).Assembly.Location, cluster.Credentials, cluster.Join, folder]);

    private static async Task Main(string[] args)
    {
        var cluster = new ClusterOptions { Credentials = args[0], Join = args[1], ConnectTimeout = LoopbackCluster.Patience };
        await using var rdd = await RddCluster.ConnectAsync(cluster);
        FaultTest.Shuffle(rdd.Range(0, FaultTest.Rows, partitions: 8), args[2]).Collect();
    }
}
