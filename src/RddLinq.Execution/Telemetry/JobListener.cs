namespace RddLinq.Execution.Telemetry;

/// <summary>Hears what one job does. It is created as the job begins, and is called by one thread at a time.</summary>
internal abstract class JobListener
{
    /// <summary>Its first task is starting.</summary>
    public virtual void PassStarted(Pass pass)
    {
    }

    public virtual void TaskEnded(Pass pass, TaskFigures task)
    {
    }

    public virtual void PassEnded(Pass pass, TimeSpan time)
    {
    }

    /// <summary>A counter of the plan saw rows on the driver, outside any task.</summary>
    public virtual void Counted(int counter, long rows)
    {
    }

    public virtual void JobEnded(TimeSpan time, Outcome outcome, Exception? error)
    {
    }
}
