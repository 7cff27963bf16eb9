using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using RddLinq.Benchmarks.Harness;
using RddLinq.Benchmarks.Suites;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;

var suites = new Dictionary<string, Func<double, Suite>>
{
    ["memory"] = MemorySuite.Create,
    ["tpch"] = TpchSuite.Create,
    ["small"] = _ => SmallSuite.Create(),
    ["csv"] = CsvSuite.Create,
    ["spill"] = SpillSuite.Create,
    ["cluster"] = ClusterSuite.Create,
};

// A child process is a measurement of its own, so it starts without the command line parser.
switch (args)
{
    case [SmallSuite.ChildCommand, var contender]:
        return ChildProcess.Reply(SmallSuite.RunFirstQuery(contender));
    case [ClusterSuite.ChildCommand, var job, var workers, var size]:
        return ChildProcess.Reply(await ClusterSuite.RunJob(job, Parse<int>(workers), Parse<double>(size)));
    case [SpillSuite.ChildCommand, var job, var rows, var memoryLimit]:
        return ChildProcess.Reply(SpillSuite.RunJob(job, Parse<long>(rows), Parse<long>(memoryLimit)));
}

var suite = new Argument<string>("suite") { Description = "What to measure.", DefaultValueFactory = _ => "memory" };
suite.AcceptOnlyFromAmong([.. suites.Keys, "all"]);
var only = ListOption("--only", "Workloads to run, by any part of their names.");
var contenders = ListOption("--contenders", "Contenders to run, by their names.");
var scale = new Option<double>("--scale") { Description = "The size of the data, as a multiple of the standard size.", DefaultValueFactory = _ => 1 };
scale.Validators.Add(result =>
{
    if (result.Tokens is [var token] && !(double.TryParse(token.Value, CultureInfo.InvariantCulture, out double value) && value is >= 0.001 and <= 40))
    {
        result.AddError($"--scale takes a number from 0.001 to 40, not '{token.Value}'.");
    }
});

var command = new RootCommand("Runs RddLinq beside its peers, checks that their answers agree, and prints Markdown tables.") { suite, only, contenders, scale };
command.SetAction(parsed =>
{
    var runner = new Runner(Items(parsed.GetValue(only)), Items(parsed.GetValue(contenders)));
    string chosen = parsed.GetRequiredValue(suite);
    return runner.Run(suites.Where(entry => chosen == "all" || chosen == entry.Key).Select(entry => entry.Value(parsed.GetValue(scale))));
});
return command.Parse(args).Invoke();

static T Parse<T>(string text)
    where T : IParsable<T> => T.Parse(text, CultureInfo.InvariantCulture);

static Option<string[]> ListOption(string name, string description) =>
    new(name) { Description = description + " Separate several with commas or spaces.", AllowMultipleArgumentsPerToken = true };

// A comma before a space is part of a name.
static string[] Items(string[]? values) => [.. (values ?? []).SelectMany(value => Regex.Split(value, @",(?=\S)"))];
