using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;

namespace RddLinq.Cluster.Driver;

/// <summary>The driver's end of the shipping. A parcel is on offer as long as the object that it was made from is alive.</summary>
internal sealed class Outbox : Side, IDriver
{
    private readonly Dictionary<Guid, WeakReference<Parcel>> offers = [];
    private readonly ConditionalWeakTable<object, StrongBox<Parcel>> wrapped = [];
    private readonly AssemblyCatalog assemblies;

    public Outbox() => assemblies = new AssemblyCatalog(Offer);

    public override bool IsDriver => true;

    /// <summary>Names the message, and encloses it unless it is so large that the worker should fetch it in pieces.</summary>
    public (Parcel Parcel, Packet Packet) Post(Encoded message)
    {
        var parcel = new Parcel(Guid.NewGuid(), message.Bytes, message.Manifest);
        var packet = parcel.ToPacket(RowChunk.FullBytes);
        return (packet.Bytes is null ? Offer(parcel) : parcel, packet);
    }

    /// <summary>The parcels whose objects have been collected since the last call.</summary>
    public Guid[] TakeForgotten()
    {
        lock (offers)
        {
            Guid[] forgotten = [.. offers.Where(offer => !offer.Value.TryGetTarget(out _)).Select(offer => offer.Key)];
            Array.ForEach(forgotten, id => offers.Remove(id));
            return forgotten;
        }
    }

    Task<AssemblyFacts?> IDriver.FindAssembly(string name, Guid ownVersion) => Task.FromResult(assemblies.Describe(new AssemblyName(name), ownVersion));

    Task<ParcelPiece?> IDriver.Fetch(Guid parcel, int offset)
    {
        if (Find(parcel)?.Bytes is not { } bytes)
        {
            return Task.FromResult<ParcelPiece?>(null);
        }

        var piece = bytes.AsSpan(offset, Math.Min(bytes.Length - offset, RowChunk.FullBytes)).ToArray();
        ClusterMetrics.BytesSent.Add(piece.Length);
        return Task.FromResult<ParcelPiece?>(new(piece, bytes.Length));
    }

    protected override string NameOf(Assembly assembly) => assemblies.Register(assembly);

    protected override Assembly AssemblyNamed(AssemblyName name) =>
        assemblies.Find(name)
            ?? throw new FileNotFoundException($"A worker sent back an object from the assembly {name.Name}, which the driver does not have.");

    protected override Parcel Offer(Parcel parcel)
    {
        lock (offers)
        {
            var offered = Find(parcel.Id) ?? parcel;
            offers[parcel.Id] = new(offered);
            return offered;
        }
    }

    protected override byte[] Fetch(Guid parcel) => Require(parcel).Bytes;

    protected override Parcel WrapObject(object value, ParcelKind kind, Func<Encoded> encode)
    {
        var box = wrapped.GetOrCreateValue(value);
        lock (box)
        {
            if (box.Value?.Manifest.IsStale != false)
            {
                var (bytes, manifest) = encode();
                box.Value = Offer(new Parcel(Guid.NewGuid(), bytes, manifest) { Original = kind == ParcelKind.Resident ? value : null });
            }

            return box.Value;
        }
    }

    /// <summary>Only residents come back by name.</summary>
    protected override object ReceiveObject(Packet packet, ParcelKind kind, Func<byte[], object> open) => Require(packet.Id).Original!;

    private Parcel Require(Guid id) =>
        Find(id) ?? throw new InvalidOperationException("A row refers to a broadcast value or an accumulator that the driver no longer has.");

    private Parcel? Find(Guid id)
    {
        lock (offers)
        {
            return offers.TryGetValue(id, out var offer) && offer.TryGetTarget(out var parcel) ? parcel : null;
        }
    }
}
