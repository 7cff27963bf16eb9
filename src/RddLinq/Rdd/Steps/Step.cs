using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;

namespace RddLinq.Rdd.Steps;

/// <summary>A step that needs no class of its own.</summary>
internal sealed class Step<TOut>(
    string description, Func<StepInputs, StageScope, IEnumerable<Partition<TOut>>> plan, StepTraits traits = StepTraits.None, Type? keyType = null)
    : PartitionStep<TOut>
{
    public override string Description => description;

    public override StepTraits Traits => traits;

    public override Type? KeyType => keyType;

    public override IEnumerable<Partition<TOut>> Partitions(StepInputs inputs, StageScope scope) => plan(inputs, scope);
}
