using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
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

    /// <summary>True, unless it throws.</summary>
    public static bool Succeeded(Failure? failure)
    {
        failure?.Throw();
        return true;
    }

    /// <summary>A condition that throws the failure, if there is one, and otherwise holds.</summary>
    public static Expression Check(Expression failure) => Expression.Call(typeof(Failure), nameof(Succeeded), null, failure);

    /// <summary>The value, or <paramref name="otherwise"/> if it throws and <paramref name="tryHold"/> takes the exception.</summary>
    public static Expression Catch(Expression value, Func<Expression, Expression> tryHold, Expression otherwise)
    {
        var error = Expression.Parameter(typeof(Exception), "error");
        return Expression.TryCatch(value, Expression.Catch(error, Expression.Condition(tryHold(error), otherwise, Expression.Rethrow(value.Type))));
    }

    [DoesNotReturn]
    public void Throw() => captured.Throw();
}
