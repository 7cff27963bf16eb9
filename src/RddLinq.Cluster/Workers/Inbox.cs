using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;

namespace RddLinq.Cluster.Workers;

/// <summary>A worker's end of the shipping. It asks the driver for each assembly and parcel when a task first needs it.</summary>
internal sealed class Inbox : Side, IDisposable
{
    private readonly IDriver driver;
    private readonly Node node;
    private readonly DriverAssemblies assemblies;
    private readonly ConcurrentDictionary<Guid, Arrival> residents = new();
    private readonly ConcurrentDictionary<Guid, Arrival> stages = new();
    private readonly ConcurrentDictionary<long, StoredOutput[]> outputsByOwner = new();
    private readonly ConditionalWeakTable<object, Parcel> standIns = [];
    private volatile bool isDisposed;

    public Inbox(IDriver driver, Node node)
    {
        (this.driver, this.node) = (driver, node);
        assemblies = new DriverAssemblies(this);
    }

    public override bool IsDriver => false;

    public byte[] Unwrap(Packet packet) => packet.Bytes ?? Fetch(packet.Id);

    /// <summary>The outputs of the stage that stores under this owner, as far as tasks here have been told.</summary>
    public StoredOutput[] OutputsOf(long owner) => outputsByOwner.GetValueOrDefault(owner, []);

    public override void NoteStage(StoredOutput[] outputs)
    {
        if (outputs.Length > 1)
        {
            outputsByOwner[outputs[0].Block.Owner] = outputs;
        }
    }

    public void ForgetOwner(long owner) => outputsByOwner.TryRemove(owner, out _);

    public void Forget(Guid[] parcels) => Array.ForEach(parcels, id => _ = residents.TryRemove(id, out _) || stages.TryRemove(id, out _));

    public void ForgetStages() => stages.Clear();

    public void Dispose()
    {
        isDisposed = true;
        residents.Clear();
        stages.Clear();
        assemblies.Unload();
    }

    protected override string NameOf(Assembly assembly) => assembly.GetName().Name!;

    protected override Assembly AssemblyNamed(AssemblyName name) => assemblies.LoadFromAssemblyName(name);

    protected override byte[] Fetch(Guid parcel)
    {
        var piece = PieceAt(0);
        var bytes = piece.Bytes;
        Array.Resize(ref bytes, piece.TotalLength);
        for (var offset = piece.Bytes.Length; offset < bytes.Length; offset += piece.Bytes.Length)
        {
            (piece = PieceAt(offset)).Bytes.CopyTo(bytes, offset);
        }

        return bytes;

        ParcelPiece PieceAt(int offset) => Ask(() => driver.Fetch(parcel, offset))
            ?? throw new InvalidOperationException("A task or a row refers to a value that the driver no longer has.");
    }

    protected override Parcel WrapObject(object value, ParcelKind kind, Func<Encoded> encode) => standIns.TryGetValue(value, out var parcel)
        ? parcel
        : throw new NotSupportedException($"A {value.GetType().Name} that was made on a worker cannot leave it. Make it on the driver.");

    protected override object ReceiveObject(Packet packet, ParcelKind kind, Func<byte[], object> open) =>
        (kind == ParcelKind.Resident ? residents : stages).GetOrAdd(packet.Id, static _ => new Arrival()).Get(() =>
        {
            var value = open(Unwrap(packet));
            if (kind == ParcelKind.Resident)
            {
                standIns.AddOrUpdate(value, new Parcel(packet.Id, [], new Manifest()));
            }

            return value;
        });

    private byte[] FetchAssemblyFile(Guid parcel) => node.AssemblyFiles.GetOrAdd(parcel, static _ => new Arrival()).Get(() => Fetch(parcel));

    private T Ask<T>(Func<Task<T>> call) => node.Peers.Caller
        .Call(() => isDisposed ? throw new WorkerLostException("The driver is gone.") : call(), CancellationToken.None).GetAwaiter().GetResult();

    /// <summary>The driver's assemblies, apart from every other driver's and unloaded when it leaves.</summary>
    private sealed class DriverAssemblies(Inbox inbox) : AssemblyLoadContext("RddLinq driver", isCollectible: true)
    {
        private readonly ConcurrentDictionary<string, Arrival> loaded = new(StringComparer.OrdinalIgnoreCase);
        private Inbox? inbox = inbox;

        /// <summary>The runtime holds an unloading context strongly, so it must not lead to anything that holds its types.</summary>
        public new void Unload()
        {
            inbox = null;
            loaded.Clear();
            base.Unload();
        }

        protected override Assembly? Load(AssemblyName name)
        {
            var own = AssemblyLookup.TryLoad(Default, name);
            if (inbox is not { } source || (own is not null && (Product.Contains(own) || AssemblyLookup.IsFramework(own))))
            {
                return own;
            }

            var facts = source.Ask(() => source.driver.FindAssembly(name.FullName, own?.ManifestModule.ModuleVersionId ?? default));
            return facts is null ? own : loaded.GetOrAdd($"{name.Name}/{name.CultureName}", static _ => new Arrival()).Get(() =>
                LoadFromStream(Open(facts.Image), facts.Symbols is { } symbols ? Open(symbols) : null));

            MemoryStream Open(Guid file) => new(source.FetchAssemblyFile(file), writable: false);
        }
    }
}
