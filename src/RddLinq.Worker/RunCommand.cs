using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Runtime.InteropServices;
using RddLinq.Cluster.Workers;
using RddLinq.Execution.Memory;

namespace RddLinq.Worker;

/// <summary><c>rddlinq-worker run</c>.</summary>
internal static class RunCommand
{
    private const string SizeUnits = "KMGT";

    private static readonly Option<string> Credentials =
        new("--credentials") { HelpName = "DIR", Required = true, Description = "The folder that 'init' wrote." };

    private static readonly Option<string> Listen = new("--listen")
    {
        HelpName = "HOST:PORT",
        Required = true,
        Description = "The address at which the others reach this worker. It uses PORT and PORT+1.",
    };

    private static readonly Option<string> Join =
        new("--join") { HelpName = "HOST:PORT", Description = "The first worker's --listen address. That worker must stay up." };

    private static readonly Option<string> Redis =
        new("--redis") { HelpName = "CONNECTION", Description = "Find the other workers through Redis; then any worker may die." };

    private static readonly Option<int> Threads =
        new("--threads") { HelpName = "N", Description = "How many tasks run at a time.", DefaultValueFactory = _ => Environment.ProcessorCount };

    private static readonly Option<long?> Memory = new("--memory")
    {
        HelpName = "SIZE",
        Description = "How much the engine holds before it spills, such as 512M or 8G. The default is two fifths of the process's memory.",
        CustomParser = ParseSize,
    };

    private static readonly Option<string> Temp =
        new("--temp") { HelpName = "DIR", Description = "Where rows spill.", DefaultValueFactory = _ => Path.GetTempPath() };

    private static readonly Option<int> DriverTimeout = new("--driver-timeout")
    {
        HelpName = "SECONDS",
        Description = "Free the data of a driver that has been silent for this long.",
        DefaultValueFactory = _ => 20,
    };

    private static readonly Option<int?> Parent = new("--parent") { HelpName = "PID", Description = "Stop when this process ends." };

    private static readonly Option<bool> Verbose = new("--verbose") { Description = "Also log what Orleans does." };

    public static Command Create()
    {
        var command = new Command("run", "Serve until SIGTERM or Ctrl+C. Prints a line that starts with 'ready' once it does.")
        {
            Credentials, Listen, Join, Redis, Threads, Memory, Temp, DriverTimeout, Parent, Verbose,
        };
        command.SetAction((arguments, _) => Run(OptionsOf(arguments), arguments.GetValue(Parent)));
        return command;
    }

    private static WorkerOptions OptionsOf(ParseResult arguments) => arguments.GetValue(Join) is not null && arguments.GetValue(Redis) is not null
        ? throw new ArgumentException("Give either --join or --redis, not both.")
        : new()
        {
            Credentials = arguments.GetRequiredValue(Credentials),
            Listen = arguments.GetRequiredValue(Listen),
            Join = arguments.GetValue(Join),
            Redis = arguments.GetValue(Redis),
            Threads = AtLeast(1, Threads, arguments),
            MemoryLimit = arguments.GetValue(Memory) ?? MemoryPool.DefaultLimit,
            TempDirectory = Directory.CreateDirectory(arguments.GetRequiredValue(Temp)).FullName,
            DriverTimeout = TimeSpan.FromSeconds(AtLeast(3, DriverTimeout, arguments)),
            IsVerbose = arguments.GetValue(Verbose),
        };

    private static async Task Run(WorkerOptions options, int? parentId)
    {
        using var stop = new CancellationTokenSource();
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var parent = parentId is { } id ? Process.GetProcessById(id) : null;
        _ = parent?.WaitForExitAsync(stop.Token)
            .ContinueWith(_ => stop.Cancel(), stop.Token, TaskContinuationOptions.OnlyOnRanToCompletion, TaskScheduler.Default);
        try
        {
            await WorkerHost.Run(options, Announce, stop.Token);
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            // It was told to stop before it had started, or the cluster that it would take leave of is gone.
        }

        void Announce(IPEndPoint address) =>
            Console.WriteLine($"ready at {address}, for {options.Threads} tasks at a time, as process {Environment.ProcessId}");

        // A second signal ends the process at once.
        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = !stop.IsCancellationRequested;
            _ = stop.CancelAsync();
        }
    }

    private static int AtLeast(int least, Option<int> option, ParseResult arguments)
    {
        var value = arguments.GetValue(option);
        return value >= least ? value : throw new ArgumentException($"{option.Name} must be at least {least}, but it is {value}.");
    }

    private static long? ParseSize(ArgumentResult argument)
    {
        var text = argument.Tokens[0].Value.ToUpperInvariant().TrimEnd('B');
        var shift = text.Length == 0 ? 0 : 10 * (SizeUnits.IndexOf(text[^1]) + 1);
        if (long.TryParse(shift == 0 ? text : text[..^1], NumberStyles.None, CultureInfo.InvariantCulture, out var count)
            && count > 0 && count <= long.MaxValue >> shift)
        {
            return count << shift;
        }

        argument.AddError($"--memory must be a size such as 512M or 8G, but it is '{argument.Tokens[0].Value}'.");
        return null;
    }
}
