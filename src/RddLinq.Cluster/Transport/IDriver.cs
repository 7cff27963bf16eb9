namespace RddLinq.Cluster.Transport;

/// <summary>What workers may ask of a driver.</summary>
internal interface IDriver : IGrainObserver
{
    /// <param name="ownVersion">The module id of the worker's own assembly of that name, if it has one.</param>
    /// <returns>Null if the driver has no other.</returns>
    Task<AssemblyFacts?> FindAssembly(string name, Guid ownVersion);

    /// <returns>Null if the parcel is no longer on offer.</returns>
    Task<ParcelPiece?> Fetch(Guid parcel, int offset);
}

/// <summary>The parcels of an assembly's file and of its debugging symbols, named by their content.</summary>
[GenerateSerializer, Immutable]
internal sealed record AssemblyFacts(Guid Image, Guid? Symbols);

[GenerateSerializer, Immutable]
internal sealed record ParcelPiece(byte[] Bytes, int TotalLength);
