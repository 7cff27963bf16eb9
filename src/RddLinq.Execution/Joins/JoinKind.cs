namespace RddLinq.Execution.Joins;

internal enum JoinKind
{
    /// <summary>One row for each matching pair.</summary>
    Inner,

    /// <summary>The same, and one row with default values for each left row that matches nothing.</summary>
    Left,

    /// <summary>Each left row once, with whether anything matches it.</summary>
    Mark,
}
