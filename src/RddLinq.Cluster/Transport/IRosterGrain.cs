namespace RddLinq.Cluster.Transport;

/// <summary>Orleans' view of the membership, from whichever worker the driver's call reaches.</summary>
internal interface IRosterGrain : IGrainWithIntegerKey
{
    /// <summary>Waits a moment for a version after <paramref name="knownVersion"/>.</summary>
    Task<Members> Watch(long knownVersion);
}

[GenerateSerializer, Immutable]
internal sealed record Members(long Version, string[] Silos);
