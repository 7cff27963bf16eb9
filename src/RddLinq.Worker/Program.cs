using System.CommandLine;
using System.Security.Authentication;
using RddLinq.Cluster.Security;

namespace RddLinq.Worker;

internal static class Program
{
    private static async Task<int> Main(string[] args)
    {
        var root = new Command("rddlinq-worker", "One worker of an RddLinq cluster.") { Init(), RunCommand.Create() };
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

    private static Command Init()
    {
        var folder = new Argument<string>("DIR") { Description = "The folder to write them to." };
        var command = new Command("init", "Write the credentials of a new cluster.") { folder };
        command.SetAction(arguments =>
        {
            var path = Path.GetFullPath(arguments.GetRequiredValue(folder));
            Credentials.Create(path);
            Console.WriteLine(
                $"Wrote the credentials of a new cluster to {path}. Copy the folder to every worker and driver; whoever can read it can run code on the workers.");
        });
        return command;
    }
}
