using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>The input of a wide operator, listed ahead of its stage so that a lone partition can skip the shuffle.</summary>
internal sealed class PlannedInput<T>
{
    private readonly Operator<T> input;
    private readonly StageScope scope;
    private readonly StageScope listing;
    private IEnumerable<Partition<T>>? listed;

    public PlannedInput(Operator<T> input, StageScope scope)
    {
        (this.input, this.scope) = (input, scope);
        listing = scope.Own(scope.Child(streamed: false));
        listed = StackGuard.Run(listing, input.Partitions);
    }

    /// <summary>The partitions, if there is at most one.</summary>
    public IReadOnlyList<Partition<T>>? IfSingle() => IfListed() is { Count: <= 1 } single ? single : null;

    /// <summary>The partitions, if they are all known before any is read.</summary>
    public IReadOnlyList<Partition<T>>? IfListed() => listed as IReadOnlyList<Partition<T>>;

    /// <summary>Runs the input's stage, and frees the stages before it.</summary>
    public StoredStage Store(int stage, Func<Partition<T>, Partition<StoredOutput>> write)
    {
        using (listing)
        {
            // A second run is a recovery, which must list its own inputs.
            return StoredStage.Run(scope, stage, run =>
            {
                if (Interlocked.Exchange(ref listed, null) is not { } first)
                {
                    return input.Partitions(run).Map((part, _) => write(part));
                }

                run.Own(run.Cancellation.UnsafeRegister(_ => listing.Cancel(), null));
                return first.Map((part, _) => write(part));
            });
        }
    }
}
