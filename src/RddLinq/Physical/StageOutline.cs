using System.Linq.Expressions;
using RddLinq.Logical;

namespace RddLinq.Physical;

/// <summary>A line of a physical plan.</summary>
/// <param name="Label">Stands before the node's own text, or alone.</param>
/// <param name="Note">Says why a step runs on one thread or holds whole groups.</param>
internal sealed record PlanLine(string? Label, PlanNode? Node = null, string? Note = null, int Depth = 0)
{
    /// <summary>The stage whose output the step reads.</summary>
    public int? From { get; init; }

    /// <summary>The code that the note ends by naming.</summary>
    public Expression? Cause { get; init; }

    public static PlanLine Read(int stage) => new($"Read stage {stage}") { From = stage };
}

/// <summary>What a stage does, for plans to show.</summary>
/// <param name="Destination">Where its rows go.</param>
internal sealed record StageOutline(int Number, IReadOnlyList<PlanLine> Lines, string Destination)
{
    /// <summary>The subquery whose value the stage ends in.</summary>
    public Subquery? Computes { get; init; }
}
