using System.IO.Hashing;

namespace RddLinq.Cluster.Shipping;

/// <summary>The compressed bytes of one object.</summary>
internal readonly record struct Encoded(byte[] Bytes, Manifest Manifest)
{
    /// <summary>A parcel whose id is the hash of these bytes.</summary>
    public Parcel ByContent() => new(new Guid(XxHash128.Hash(Bytes)), Bytes, Manifest);
}
