namespace RddLinq.Cluster.Shipping;

/// <summary>Decides how long a worker keeps what it made of a parcel.</summary>
internal enum ParcelKind
{
    /// <summary>Named by its content, and kept with its machine code for later queries.</summary>
    Code,

    /// <summary>Kept as long as the driver has the original.</summary>
    Resident,

    /// <summary>Kept while there are tasks.</summary>
    Stage,
}

/// <summary>Bytes that a worker fetches from the driver when it first needs them.</summary>
internal sealed class Parcel(Guid id, byte[] bytes, Manifest manifest)
{
    public Guid Id => id;

    public byte[] Bytes => bytes;

    public Manifest Manifest => manifest;

    /// <summary>The resident that it stands for.</summary>
    public object? Original { get; init; }

    /// <summary>Encloses the bytes if that is cheaper than being asked for them.</summary>
    public Packet ToPacket(int maxEnclosedBytes) => new(id, bytes.Length <= maxEnclosedBytes ? bytes : null);
}
