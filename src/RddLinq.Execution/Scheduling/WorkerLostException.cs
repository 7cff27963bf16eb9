namespace RddLinq.Execution.Scheduling;

/// <summary>The machine failed, not the task, so the task runs again without using up an attempt.</summary>
internal sealed class WorkerLostException(string message, Exception? cause = null) : IOException(message, cause);
