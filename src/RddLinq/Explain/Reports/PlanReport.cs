namespace RddLinq.Explain.Reports;

/// <summary>What <c>Explain</c> found, ready for any format. A part is null unless the mode shows it.</summary>
internal sealed record PlanReport(ExplainMode Mode)
{
    /// <summary>The query's tree, and then those of its subqueries.</summary>
    public IReadOnlyList<PlanTree>? Logical { get; init; }

    /// <summary>The rules that fired, in the order in which each first did.</summary>
    public IReadOnlyList<string>? Rules { get; init; }

    public IReadOnlyList<PlanTree>? Optimized { get; init; }

    public IReadOnlyList<StageReport>? Stages { get; init; }

    public RunFigures? Run { get; init; }

    /// <summary>Whole sentences about the query.</summary>
    public IReadOnlyList<string> Hints { get; init; } = [];
}

/// <param name="Name">Null for the query itself.</param>
/// <param name="Lines">Root first, each line before its inputs.</param>
internal sealed record PlanTree(string? Name, IReadOnlyList<ReportLine> Lines);

/// <param name="Inputs">The stages whose output it reads.</param>
internal sealed record StageReport(int Number, string Destination, IReadOnlyList<ReportLine> Lines, IReadOnlyList<int> Inputs)
{
    /// <summary>Each time that tasks ran for this stage. Null unless the query was run.</summary>
    public IReadOnlyList<PassFigures>? Passes { get; init; }

    /// <summary>How the run departed from the plan.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];
}

/// <summary>One operator.</summary>
/// <param name="Parent">In a tree, the index of the line that reads this one.</param>
internal sealed record ReportLine(string Text, int Depth, string? Note = null, int? Parent = null)
{
    /// <summary>The first word.</summary>
    public string Name => Text.Split([' ', ','], 2)[0];

    /// <summary>It is a join without a key.</summary>
    public bool TriesEveryPair { get; init; }

    public long? Rows { get; init; }

    public long? EstimatedRows { get; init; }
}

/// <param name="Rows">The rows of the result; null if it is a single value.</param>
internal sealed record RunFigures(TimeSpan Time, long? Rows);
