using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Aggregates;

/// <summary>
/// A state with the first exception that its rows caused. LINQ computes a group's aggregate only when something reads it,
/// so an exception for a group that is filtered out must never surface.
/// </summary>
internal struct Guarded<TState>(TState state, Failure? failure)
{
    public TState State = state;
    public Failure? Failure = failure;

    public readonly TState Checked
    {
        get
        {
            Failure?.Throw();
            return State;
        }
    }
}
