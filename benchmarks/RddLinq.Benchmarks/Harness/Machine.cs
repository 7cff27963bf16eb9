using System.Runtime;
using System.Runtime.InteropServices;

namespace RddLinq.Benchmarks.Harness;

internal static class Machine
{
    private const string LinuxProcessorList = "/proc/cpuinfo";

    public static string Describe()
    {
        long memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        string concurrency = GCSettings.LatencyMode == GCLatencyMode.Batch ? "non-concurrent" : "concurrent";
        string description = $"{Processor()}, {Environment.ProcessorCount} cores, {Units.Size(memory)}; {RuntimeInformation.OSDescription}; "
            + $"{RuntimeInformation.FrameworkDescription}, {concurrency} {(GCSettings.IsServerGC ? "server" : "workstation")} GC.";
#if DEBUG
        description += " **This is a Debug build: run with `-c Release` for times that mean anything.**";
#endif
        return description;
    }

    private static string Processor()
    {
        string? model = File.Exists(LinuxProcessorList)
            ? File.ReadLines(LinuxProcessorList).FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))?.Split(':', 2)[1].Trim()
            : Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER");
        return model ?? RuntimeInformation.ProcessArchitecture.ToString();
    }
}
