#nullable enable
using System.Collections.Concurrent;
using System.Diagnostics;

namespace RddLinq.Loopback;

/// <summary>One run of <c>rddlinq-worker</c>, from the copy that a project reference puts beside the program.</summary>
internal sealed class WorkerProcess : IDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> lines = new();
    private readonly TaskCompletionSource ready = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public WorkerProcess(IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "RddLinq.Worker.dll"), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        process = Process.Start(start)!;
        Id = process.Id;
        process.OutputDataReceived += Note;
        process.ErrorDataReceived += Note;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public int Id { get; }

    /// <summary>All that it has printed so far.</summary>
    public string Output => string.Join('\n', lines);

    /// <summary>Runs the tool to its end.</summary>
    public static async Task<(int ExitCode, string Output)> Run(params string[] arguments)
    {
        using var tool = new WorkerProcess(arguments);
        return (await tool.WaitForExit().WaitAsync(LoopbackCluster.Patience), tool.Output);
    }

    public async Task WaitUntilReady()
    {
        if (await Task.WhenAny(ready.Task, process.WaitForExitAsync()) != ready.Task)
        {
            throw new InvalidOperationException($"A worker ended before it was ready:\n{Output}");
        }
    }

    public async Task<int> WaitForExit()
    {
        await process.WaitForExitAsync();
        return process.ExitCode;
    }

    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private void Note(object sender, DataReceivedEventArgs line)
    {
        lines.Enqueue(line.Data ?? "");
        if (line.Data?.StartsWith("ready", StringComparison.Ordinal) == true)
        {
            ready.TrySetResult();
        }
    }
}
