using System.CommandLine;
using RddLinq.Cluster.Security;

namespace RddLinq.Worker;

/// <summary><c>rddlinq-worker init</c>.</summary>
internal static class InitCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "The folder to write them to." };
        var command = new Command("init", "Write the credentials of a new cluster.") { folder };
        command.SetAction(arguments =>
        {
            var path = Path.GetFullPath(arguments.GetRequiredValue(folder));
            Credentials.Create(path);
            Console.WriteLine(
                $"Wrote the credentials of a new cluster to {path}. "
                + "Copy the folder to every worker and driver; whoever can read it can run code on the workers.");
        });
        return command;
    }
}
