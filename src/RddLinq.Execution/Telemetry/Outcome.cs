namespace RddLinq.Execution.Telemetry;

/// <summary>How a job, or an attempt at a task, ended.</summary>
internal enum Outcome
{
    Succeeded,
    Failed,

    /// <summary>It was cancelled, or its rows were no longer needed.</summary>
    Stopped,
}

internal static class Outcomes
{
    public static string Name(this Outcome outcome) => outcome switch
    {
        Outcome.Succeeded => "succeeded",
        Outcome.Failed => "failed",
        _ => "stopped",
    };
}
