using System.Diagnostics;
using System.Text.Json;

namespace RddLinq.Benchmarks.Harness;

/// <summary>Takes a measurement in a fresh copy of this program.</summary>
internal static class ChildProcess
{
    public static Measurement Measure(IEnumerable<string> arguments, long? heapLimit = null)
    {
        string host = Environment.ProcessPath!;
        string[] program = Path.GetFileNameWithoutExtension(host) == "dotnet" ? [typeof(ChildProcess).Assembly.Location] : [];
        var start = new ProcessStartInfo(host, [.. program, .. arguments]) { RedirectStandardOutput = true };
        if (heapLimit is { } bytes)
        {
            start.Environment["DOTNET_GCHeapHardLimit"] = $"0x{bytes:X}";
        }

        using Process child = Process.Start(start)!;
        string reply = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0
            ? JsonSerializer.Deserialize<Measurement>(reply)!
            : throw new InvalidOperationException($"The child process exited with code {child.ExitCode}.");
    }

    /// <summary>The child's side: hands the measurement to the parent and returns the exit code.</summary>
    public static int Reply(Measurement measurement)
    {
        Console.WriteLine(JsonSerializer.Serialize(measurement));
        return 0;
    }
}
