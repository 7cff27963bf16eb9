using System.Buffers;
using System.Collections.Concurrent;
using K4os.Compression.LZ4;
using RddLinq.Cluster.Shipping.Forms;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Shipping;

/// <summary>Makes the row codec carry tasks, rows and errors from one process to another.</summary>
/// <param name="keyTypes">The types that the query compares by their own equality.</param>
internal sealed class WirePolicy(Side side, Type[] keyTypes) : CodecPolicy
{
    /// <summary>A form's place in this list is its number on the wire, and the first that claims a type has it.</summary>
    private static readonly Form[] Shared =
    [
        new RefusedForm(IsOfTheDriver, "queries and their context exist only on the driver; collect the inner query first, or join with it"),
        IdentityKeys.Comparers,
        .. ParcelForms.All,
        new StoredOutputForm(),
        new VariableForm(),
        new MemberForm(),
        new DelegateForm(),
        new ExceptionForm(),
        new PartsForm<Failure>(failure => [failure.Error], parts => new Failure(parts.Next<Exception>())),
        new GroupForm(),
        .. ExpressionForms.All,
        .. FrameworkForms.All,
    ];

    private readonly Form[] forms = [.. Shared, IdentityKeys.Refusal(keyTypes)];
    private readonly ConcurrentDictionary<Type, int> formNumbers = new();

    public Side Side => side;

    public override string Purpose => "sent between the processes of a cluster";

    /// <exception cref="NotSupportedException">Part of the value cannot travel.</exception>
    public Encoded Encode<T>(T value)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var manifest = Encode(value, bytes);
        return new(LZ4Pickler.Pickle(bytes.WrittenSpan), manifest);
    }

    /// <summary>For a tree, which may be deeper than the caller's stack.</summary>
    public Encoded EncodeDeep<T>(T value) => StackGuard.OnFreshStack(value, Encode);

    /// <summary>Throws as <see cref="Encode{T}(T)"/> would.</summary>
    public void Verify<T>(T value) => Encode(value, new Discard());

    public T Decode<T>(byte[] bytes)
    {
        T value = default!;
        RowCodec.Decode(LZ4Pickler.Unpickle(bytes), new Span<T>(ref value), this);
        return value;
    }

    public override void WriteType(RowWriter writer, Type type) => writer.WriteString(side.NameOf(type));

    public override Type ReadType(RowReader reader) => side.TypeNamed(reader.ReadString()!);

    public override void Write(RowWriter writer, object value)
    {
        var number = FormNumber(value.GetType());
        writer.WriteCount(number);
        forms[number].Write(writer, value, this);
    }

    public override object Read(RowReader reader) => forms[reader.ReadCount()].Read(reader, this);

    protected override bool Claims(Type type) => FormNumber(type) >= 0;

    private static bool IsOfTheDriver(Type type) =>
        type == typeof(Engine) || type == typeof(StageScope) || type == typeof(Workspace)
        || (typeof(IQueryable).IsAssignableFrom(type) && Product.Contains(type.Assembly));

    private int FormNumber(Type type) => formNumbers.GetOrAdd(type, static (type, forms) => Array.FindIndex(forms, form => form.Claims(type)), forms);

    private Manifest Encode<T>(T value, IBufferWriter<byte> output)
    {
        var manifest = new Manifest();
        using var writer = new RowWriter(output, this) { State = manifest };
        try
        {
            writer.WriteRows(new ReadOnlySpan<T>(in value));
            return manifest;
        }
        catch (NotSupportedException refusal) when (manifest.Variable is var (name, captured))
        {
            throw new NotSupportedException($"The captured variable '{name}' cannot be sent to a worker. {(RefusalOf(captured) ?? refusal).Message}");
        }
    }

    /// <summary>The refusal again, with a path that starts at the user's value and not at the task.</summary>
    private NotSupportedException? RefusalOf(object? value)
    {
        try
        {
            RowCodec.Encode([value], new Discard(), this);
            return null;
        }
        catch (NotSupportedException refusal)
        {
            return refusal;
        }
    }

    private sealed class Discard : IBufferWriter<byte>
    {
        private byte[] scratch = [];

        public void Advance(int count)
        {
        }

        public Memory<byte> GetMemory(int sizeHint = 0) => scratch.Length > sizeHint ? scratch : scratch = new byte[Math.Max(sizeHint, 4 << 10) + 1];

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;
    }
}
