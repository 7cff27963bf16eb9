using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Storage;

namespace RddLinq.Cluster.Shipping;

/// <summary>One end of the shipping between a driver and a worker: where assemblies and parcels come from.</summary>
internal abstract class Side
{
    private const int MaxCode = 4096;

    private readonly ConcurrentDictionary<Type, string> typeNames = new();
    private readonly ConcurrentDictionary<string, Type> types = new();
    private readonly BoundedCache<string, WirePolicy> policies = new(capacity: 256);
    private readonly BoundedCache<Guid, Arrival> code = new(MaxCode);
    private readonly ConditionalWeakTable<object, Parcel> codeParcels = [];

    protected Side() => Policy = new WirePolicy(this, []);

    public abstract bool IsDriver { get; }

    /// <summary>For anything but the rows of a query that has keys.</summary>
    public WirePolicy Policy { get; }

    /// <summary>Also refuses the objects that would no longer match as keys once they are copied.</summary>
    public WirePolicy PolicyFor(Type[] keyTypes) =>
        keyTypes.Length == 0 ? Policy : policies.GetOrAdd(string.Join(';', keyTypes.Select(NameOf)), _ => new WirePolicy(this, keyTypes));

    public string NameOf(Type type) => typeNames.TryGetValue(type, out var name) ? name : typeNames[type] = $"{Spell(type)},{NameOf(type.Assembly)}";

    public Type TypeNamed(string name) =>
        types.TryGetValue(name, out var type) ? type : types[name] = Type.GetType(name, AssemblyNamed, typeResolver: null, throwOnError: true)!;

    /// <summary>The parcel of an object, encoded only if there is none yet or it is out of date.</summary>
    public Parcel Wrap(object value, ParcelKind kind, Func<Encoded> encode) => kind != ParcelKind.Code
        ? WrapObject(value, kind, encode)
        : codeParcels.GetValue(value, _ => Offer(encode().ByContent()));

    /// <summary>The object in a parcel, which is opened only once.</summary>
    public object Receive(Packet packet, ParcelKind kind, Func<byte[], object> open) => kind != ParcelKind.Code
        ? ReceiveObject(packet, kind, open)
        : code.GetOrAdd(packet.Id, static _ => new Arrival()).Get<object>(() => StackGuard.OnFreshStack(packet.Bytes ?? Fetch(packet.Id), open));

    /// <summary>Tasks are about to read these outputs, one after another.</summary>
    public virtual void NoteStage(StoredOutput[] outputs)
    {
    }

    protected abstract string NameOf(Assembly assembly);

    protected abstract Assembly AssemblyNamed(AssemblyName name);

    /// <returns>The parcel, or an earlier one with the same content.</returns>
    protected virtual Parcel Offer(Parcel parcel) => parcel;

    protected abstract byte[] Fetch(Guid parcel);

    protected abstract Parcel WrapObject(object value, ParcelKind kind, Func<Encoded> encode);

    protected abstract object ReceiveObject(Packet packet, ParcelKind kind, Func<byte[], object> open);

    private string Spell(Type type) =>
        type.IsSZArray ? $"{Spell(type.GetElementType()!)}[]"
        : type.IsArray ? $"{Spell(type.GetElementType()!)}[{(type.GetArrayRank() == 1 ? "*" : new string(',', type.GetArrayRank() - 1))}]"
        : type.HasElementType ? $"{Spell(type.GetElementType()!)}{(type.IsByRef ? '&' : '*')}"
        : type.IsConstructedGenericType ? $"{Spell(type.GetGenericTypeDefinition())}[{SpellArguments(type)}]"
        : type.FullName ?? throw new NotSupportedException($"The type {type} has no name by which another process could find it.");

    private string SpellArguments(Type type) => string.Join(',', type.GenericTypeArguments.Select(argument => $"[{NameOf(argument)}]"));
}
