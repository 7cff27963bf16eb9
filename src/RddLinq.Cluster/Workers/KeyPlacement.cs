using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace RddLinq.Cluster.Workers;

/// <summary>
/// Places a grain on the silo that its key names, and nowhere else.
/// It needs no directory, whose part on a dead silo would stall calls to live ones.
/// </summary>
[GenerateSerializer, Immutable]
internal sealed class KeyPlacement : PlacementStrategy
{
    public override bool IsUsingGrainDirectory => false;
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class PlacedByKeyAttribute() : PlacementAttribute(new KeyPlacement());

internal sealed class KeyPlacementDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var silo = SiloAddress.FromParsableString(target.GrainIdentity.Key.ToString()!);
        return context.GetCompatibleSilos(target).Contains(silo) ? Task.FromResult(silo) : throw new SiloUnavailableException($"{silo} is not in the cluster.");
    }
}
