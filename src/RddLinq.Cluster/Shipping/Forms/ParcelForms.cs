using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>The objects that many tasks share, and that therefore go to each worker once, as parcels.</summary>
internal static class ParcelForms
{
    public static Form[] All { get; } =
    [
        new CodeForm(),
        new ResidentForm(),
        new StageForm(type => type == typeof(BoundCode), value => new BoundContents((BoundCode)value)),
        new StageForm(IsOutputList, value => new OutputList([.. (IReadOnlyList<StoredOutput>)value])),
    ];

    /// <summary>What a parcel holds: something from which the receiver makes the object.</summary>
    internal interface IContents
    {
        object Open(Side side);
    }

    /// <summary>An array, or what the compiler makes of a collection expression.</summary>
    private static bool IsOutputList(Type type) => typeof(IReadOnlyList<StoredOutput>).IsAssignableFrom(type) && (type.IsArray || type.Name.StartsWith('<'));

    private static object Open(RowReader reader, ParcelKind kind, WirePolicy policy) =>
        policy.Side.Receive(reader.Read<Packet>(), kind, bytes => policy.Decode<IContents>(bytes).Open(policy.Side));

    private sealed class CodeForm : Form
    {
        public override bool Claims(Type type) => type == typeof(Code);

        public override void Write(RowWriter writer, object value, WirePolicy policy)
        {
            var parcel = policy.Side.Wrap(value, ParcelKind.Code, () => policy.EncodeDeep<IContents>(new CodeContents(((Code)value).Lambda)));
            var isNew = Manifest.Of(writer).Parcels.Add(parcel);

            // A worker cannot be asked for a parcel, so it encloses the code with the first row that needs it.
            writer.Write(new Packet(parcel.Id, isNew && !policy.Side.IsDriver ? parcel.Bytes : null));
        }

        public override object Read(RowReader reader, WirePolicy policy) => Open(reader, ParcelKind.Code, policy);
    }

    private sealed class ResidentForm : Form
    {
        public override bool Claims(Type type) => typeof(IResident).IsAssignableFrom(type);

        public override void Write(RowWriter writer, object value, WirePolicy policy)
        {
            var parcel = policy.Side.Wrap(value, ParcelKind.Resident, () => policy.Encode<IContents>(new StandIn(((IResident)value).StandIn())));
            Manifest.Of(writer).Parcels.Add(parcel);
            writer.Write(new Packet(parcel.Id, null));
        }

        public override object Read(RowReader reader, WirePolicy policy) => Open(reader, ParcelKind.Resident, policy);
    }

    private sealed class StageForm(Func<Type, bool> claims, Func<object, IContents> contentsOf) : Form
    {
        private const int MaxEnclosedBytes = 2 << 10;

        public override bool Claims(Type type) => claims(type);

        public override void Write(RowWriter writer, object value, WirePolicy policy)
        {
            // A list of one output belongs to one task, which should run where that output is.
            var isInPlace = !policy.Side.IsDriver || value is IReadOnlyList<StoredOutput> { Count: <= 1 };
            writer.WriteRaw(isInPlace);
            if (isInPlace)
            {
                writer.Write(contentsOf(value));
                return;
            }

            var parcel = policy.Side.Wrap(value, ParcelKind.Stage, () => policy.Encode(contentsOf(value)));
            Manifest.Of(writer).Parcels.Add(parcel);
            writer.Write(parcel.ToPacket(MaxEnclosedBytes));
        }

        public override object Read(RowReader reader, WirePolicy policy) =>
            reader.ReadRaw<bool>() ? reader.Read<IContents>().Open(policy.Side) : Open(reader, ParcelKind.Stage, policy);
    }

    private sealed record CodeContents(LambdaExpression Lambda) : IContents
    {
        public object Open(Side side) => new Code(Lambda);
    }

    private sealed record StandIn(Func<object> Create) : IContents
    {
        public object Open(Side side) => Create();
    }

    private sealed class BoundContents(BoundCode bound) : IContents
    {
        private readonly Code code = bound.Code;
        private readonly Variable[] arguments = [.. bound.Arguments.Select((value, i) => new Variable(bound.Code.ArgumentNames.ElementAtOrDefault(i), value))];

        public object Open(Side side) => new BoundCode(code, Array.ConvertAll(arguments, argument => argument.Value));
    }

    private sealed record OutputList(List<StoredOutput> Outputs) : IContents
    {
        public object Open(Side side)
        {
            var outputs = Outputs.ToArray();
            side.NoteStage(outputs);
            return outputs;
        }
    }
}
