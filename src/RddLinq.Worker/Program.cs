using System.CommandLine;
using System.Security.Authentication;

namespace RddLinq.Worker;

internal static class Program
{
    private static async Task<int> Main(string[] args)
    {
        var root = new Command("rddlinq-worker", "One worker of an RddLinq cluster.") { InitCommand.Create(), RunCommand.Create() };
        root.Options.Add(new System.CommandLine.Help.HelpOption());
        root.Options.Add(new VersionOption());
        try
        {
            return await root.Parse(args).InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (Exception error) when (error is ArgumentException or IOException or UnauthorizedAccessException or AuthenticationException)
        {
            await Console.Error.WriteLineAsync($"rddlinq-worker: {error.Message}");
            return 1;
        }
    }
}
