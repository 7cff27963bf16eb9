using System.CommandLine;
using RddLinq;

namespace Tour;

internal static class CommandLine
{
    private const int Success = 0;
    private const int BadInput = 1;
    private const int BadUsage = 2;

    public static int Run(string[] args, TextWriter output, TextWriter error)
    {
        var file = new Argument<string>("FILE") { Description = "A text file, a folder of them, or a pattern such as books/*.txt." };
        var folder = new Argument<string>("DIR")
        {
            Description = "A folder with flights-airport.csv (origin, destination, count) and airports.csv (iata, state, country).",
        };
        var words = new Command("words", "Find the most common words of a text.") { file };
        var flights = new Command("flights", "Find the states that most flights leave from.") { folder };
        var tour = new RootCommand("Shows a query, its plan and its result. With no command, it makes its own data.") { words, flights };

        tour.SetAction(_ => Show(Demos.Sales));
        words.SetAction(parsed => Show((rdd, screen) => Demos.Words(rdd, screen, parsed.GetRequiredValue(file))));
        flights.SetAction(parsed => Show((rdd, screen) => Demos.Flights(rdd, screen, parsed.GetRequiredValue(folder))));

        ParseResult command = tour.Parse(args);
        int exitCode = command.Invoke(new InvocationConfiguration { Output = output, Error = error });
        return command.Errors.Count > 0 ? BadUsage : exitCode;

        int Show(Action<RddContext, Screen> demo)
        {
            try
            {
                using var rdd = new RddContext();
                demo(rdd, new Screen(output));
                return Success;
            }
            catch (Exception problem) when (problem is IOException or DataFileException or UnauthorizedAccessException or ArgumentException)
            {
                error.WriteLine($"error: {problem.Message}");
                return BadInput;
            }
        }
    }
}
