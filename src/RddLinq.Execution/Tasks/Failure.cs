using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace RddLinq.Execution.Tasks;

/// <summary>An exception kept until it is known whether LINQ to Objects would have met it.</summary>
internal sealed class Failure(Exception error)
{
    private const string StageKey = "RddLinq.Stage";
    private const string PartitionKey = "RddLinq.Partition";

    private readonly ExceptionDispatchInfo captured = ExceptionDispatchInfo.Capture(error);

    public Exception Error => captured.SourceException;

    /// <summary>Notes where an exception arose, unless an earlier stage already has.</summary>
    public static void Locate(Exception error, int stage, int partition)
    {
        // Several tasks may throw one exception object.
        lock (error)
        {
            if (!error.Data.IsReadOnly && !error.Data.Contains(StageKey))
            {
                error.Data[StageKey] = stage;
                error.Data[PartitionKey] = partition;
            }
        }
    }

    /// <summary>A cancel, and a file or block that is missing or damaged, are acted on even if no row would have needed more.</summary>
    public static bool CanWait(Exception error, CancellationToken cancellation) => !cancellation.IsCancellationRequested && error is not IOException;

    /// <summary>Whether the exception has already ended a task.</summary>
    public static bool IsLocated(Exception error) => error.Data.Contains(StageKey);

    [DoesNotReturn]
    public void Throw() => captured.Throw();
}
