using System.Linq.Expressions;
using System.Text.Json;

namespace RddLinq.Tests.Explain;

/// <summary>What <see cref="ExplainMode.Analyze"/> found, read back from its JSON as a user's program would.</summary>
internal sealed record Analysis(Analysis.Stage[] Stages, Analysis.Totals Run, string[] Hints)
{
    public IEnumerable<Pass> Passes => Stages.SelectMany(stage => stage.Passes);

    /// <summary>Each operator that changes the number of rows, as its name and that number.</summary>
    public string[] Rows => [.. Operators.Where(line => line is { Rows: not null, Name: not ("Project" or "Number") }).Select(line => $"{line.Name} {line.Rows}")];

    public IEnumerable<Operator> Operators => Stages.SelectMany(stage => stage.Operators);

    public static Analysis Of<T>(IQueryable<T> query) => Parse(query.Explain(ExplainMode.Analyze, ExplainFormat.Json));

    public static Analysis Of<T, TResult>(IQueryable<T> query, Expression<Func<IQueryable<T>, TResult>> terminal) =>
        Parse(query.Explain(terminal, ExplainMode.Analyze, ExplainFormat.Json));

    public static Analysis Parse(string json) => JsonSerializer.Deserialize<Analysis>(json, JsonSerializerOptions.Web);

    public sealed record Totals(double Milliseconds, long? Rows);

    public sealed record Stage(int Number, int[] Inputs, Operator[] Operators, Pass[] Passes, string[] Remarks);

    public sealed record Operator(string Name, string Text, int Depth, long? Rows, long? EstimatedRows);

    public sealed record Pass(string Purpose, double Milliseconds, long PeakMemory, long BytesShuffled, long BytesSpilled, int Retries, double Skew, Attempt[] Tasks);

    public sealed record Attempt(int Partition, string Worker, string Outcome, long Rows);
}
