namespace RddLinq.Cluster.Shipping;

/// <summary>Names a parcel, and may enclose it.</summary>
[GenerateSerializer, Immutable]
internal readonly record struct Packet(Guid Id, byte[]? Bytes);
