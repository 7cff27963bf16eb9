using System.Diagnostics;

namespace RddLinq.Cluster.Tests;

internal static class Wait
{
    /// <summary>For what another process or thread does in its own time.</summary>
    public static async Task Until(Func<bool> condition)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); await Task.Delay(50))
        {
            Assert.True(clock.Elapsed < LoopbackCluster.Patience, "The condition never came to hold.");
        }
    }
}
