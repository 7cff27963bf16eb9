using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Queries;

[Flags]
internal enum StepTraits
{
    None = 0,

    /// <summary>Its inputs end their stages, which the step itself runs.</summary>
    Shuffles = 1,

    /// <summary>Its result does not depend on how its input is divided into partitions.</summary>
    AnyLayout = 2,

    /// <summary>Its input is each partition's partial results, which are merged after it.</summary>
    GathersPartials = 4,
}

/// <summary>
/// An operator that works on whole partitions with the user's delegates, as RDD operators and saves do. A plan refers to it
/// through a slot, so it may hold user data.
/// </summary>
internal abstract class PartitionStep
{
    /// <summary>Its line in a plan, starting with its name. Fit for snapshots.</summary>
    public abstract string Description { get; }

    public virtual StepTraits Traits => StepTraits.None;

    /// <summary>The key type, if it compares keys: instances that are equal by reference must not be copied to disk.</summary>
    public virtual Type? KeyType => null;
}

internal abstract class PartitionStep<TOut> : PartitionStep
{
    public abstract IEnumerable<Partition<TOut>> Partitions(StepInputs inputs, StageScope scope);
}

/// <summary>The planned inputs of a <see cref="PartitionStep"/>.</summary>
/// <param name="Stages">For a step that shuffles, the number of each input's stage; otherwise the step's own.</param>
internal sealed record StepInputs(Operator[] Operators, int[] Stages)
{
    public Operator<T> Get<T>(int index = 0) => (Operator<T>)Operators[index];
}
