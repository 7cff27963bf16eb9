using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization;

/// <summary>
/// The policy of one spill file. Whatever would change meaning on disk stays in memory for as long as the policy lives,
/// so spilling never fails on a type.
/// </summary>
internal sealed class SpillPolicy(KeptTypes kept) : HandlePolicy
{
    public override bool SharesProcess => true;

    protected override bool Claims(Type type) => kept.Keeps(type) || TypeFacts.NeverSpills(type);
}
