using System.CommandLine;
using RddLinq;
using RddLinq.Loopback;

namespace Tour;

internal static class CommandLine
{
    private const int Success = 0;
    private const int BadInput = 1;
    private const int BadUsage = 2;
    private const int MaxWorkers = 64;

    public static int Run(string[] args, TextWriter output, TextWriter error)
    {
        var file = new Argument<string>("FILE") { Description = "A text file, a folder of them, or a pattern such as books/*.txt." };
        var folder = new Argument<string>("DIR")
        {
            Description = "A folder with flights-airport.csv (origin, destination, count) and airports.csv (iata, state, country).",
        };
        var workers = new Option<int?>("--cluster")
        {
            HelpName = "N",
            Description = "Start N worker processes on this machine, run on them, and stop them.",
            Recursive = true,
        };
        workers.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int count) && count is < 1 or > MaxWorkers)
            {
                result.AddError($"--cluster takes a number of workers from 1 to {MaxWorkers}, not {count}.");
            }
        });
        var words = new Command("words", "Find the most common words of a text.") { file };
        var flights = new Command("flights", "Find the states that most flights leave from.") { folder };
        var tour = new RootCommand("Shows a query, its plan and its result. With no command, it makes its own data.") { words, flights, workers };

        tour.SetAction(parsed => Show(parsed, Demos.Sales));
        words.SetAction(parsed => Show(parsed, (rdd, screen) => Demos.Words(rdd, screen, parsed.GetRequiredValue(file))));
        flights.SetAction(parsed => Show(parsed, (rdd, screen) => Demos.Flights(rdd, screen, parsed.GetRequiredValue(folder))));

        ParseResult command = tour.Parse(args);
        int exitCode = command.Invoke(new InvocationConfiguration { Output = output, Error = error });
        return command.Errors.Count > 0 ? BadUsage : exitCode;

        int Show(ParseResult parsed, Action<RddContext, Screen> demo)
        {
            try
            {
                using LoopbackCluster? cluster = parsed.GetValue(workers) is { } count ? StartCluster(count, output) : null;
                var screen = new Screen(output, isTerminal: output == Console.Out && !Console.IsOutputRedirected);
                var options = new RddOptions { Progress = screen };
                using RddContext rdd = cluster is null ? new RddContext(options) : RddCluster.ConnectAsync(cluster.Options, options).GetAwaiter().GetResult();
                demo(rdd, screen);
                return Success;
            }
            catch (Exception problem) when (problem is IOException or DataFileException or UnauthorizedAccessException or ArgumentException)
            {
                error.WriteLine($"error: {problem.Message}");
                return BadInput;
            }
        }
    }

    private static LoopbackCluster StartCluster(int count, TextWriter output)
    {
        LoopbackCluster cluster = LoopbackCluster.Start(count, ["--threads", $"{Math.Max(1, Environment.ProcessorCount / count)}"]).GetAwaiter().GetResult();
        output.WriteLine($"Running on a cluster. Its workers are the processes {string.Join(", ", cluster.Workers.Select(worker => worker.Id))}.");
        return cluster;
    }
}
