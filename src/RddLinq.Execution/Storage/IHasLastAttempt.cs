using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>A task that acts differently once it can no longer be retried.</summary>
internal interface IHasLastAttempt<T>
{
    Partition<T> LastAttempt { get; }
}
