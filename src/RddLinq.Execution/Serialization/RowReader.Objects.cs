using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Codecs;

namespace RddLinq.Execution.Serialization;

// This part reads graphs of objects.
internal sealed partial class RowReader
{
    private readonly ObjectTable objects = new();
    private readonly Stack<(object Value, TypeCodec Codec)> postponed = new();
    private readonly List<TypeCodec> types = [];
    private readonly Queue<Action> atEndOfRow = new();
    private int depth;
    private int claimed = -1;

    /// <summary>Changes whenever an object is returned whose contents may not all be there yet.</summary>
    public int UnfinishedCount { get; private set; }

    public void ReadRows<T>(Span<T> rows)
    {
        var slot = policy.Layout.SlotOf<T>();
        if (slot.IsRaw)
        {
            ReadRawRun(rows);
        }
        else
        {
            var read = slot.Read;
            foreach (ref var row in rows)
            {
                read(this, ref row);
                ReadPostponed(0);
                while (atEndOfRow.Count > 0)
                {
                    atEndOfRow.Dequeue()();
                }

                objects.Restart();
            }
        }

        ExpectEnd();
    }

    /// <summary>
    /// For a policy: mirrors <see cref="RowWriter.Write"/>. The value is whole, except for what it shares with objects that are
    /// still being read, and for hash collections whose keys are shared objects, which are filled at the end of the row.
    /// </summary>
    public T Read<T>()
    {
        T value = default!;
        var earlier = postponed.Count;
        policy.Layout.SlotOf<T>().Read(this, ref value);
        ReadPostponed(earlier);
        return value;
    }

    /// <summary>For a policy: mirrors <see cref="RowWriter.WriteUnfinished"/>. The object's fields are still empty.</summary>
    public object? ReadUnfinished()
    {
        var depth = this.depth;
        this.depth = RowWriter.MaxDepth;
        var value = ReadObject(policy.Layout.CodecOf(typeof(object)));
        this.depth = depth;
        return value;
    }

    /// <summary>For a policy: announces the claimed object that it is reading, so that what it reads next may refer back to it.</summary>
    public void Publish(object claimed) => objects[this.claimed] = claimed;

    /// <summary>Runs <paramref name="action"/> once every object of the row has its fields.</summary>
    public void AtEndOfRow(Action action) => atEndOfRow.Enqueue(action);

    public Type ReadType() => ReadCodec().Type;

    public object? ReadObject(TypeCodec declared)
    {
        var tag = ReadRaw<ObjectTag>();
        if (tag == ObjectTag.Declared)
        {
            return ReadNew(declared);
        }

        if (tag == ObjectTag.Typed)
        {
            var codec = ReadCodec();
            return declared.Type.IsAssignableFrom(codec.Type) ? ReadNew(codec) : throw Misplaced(codec.Type, declared);
        }

        var value = tag switch
        {
            ObjectTag.Null => null,
            ObjectTag.Repeated => ReadRepeated(),
            ObjectTag.Claimed => ReadClaimed(),
            ObjectTag.Singleton => ReadSingleton(),
            _ => throw Corrupt("a reference has an unknown tag"),
        };
        return value is null || declared.Type.IsInstanceOfType(value) ? value : throw Misplaced(value.GetType(), declared);
    }

    private object ReadNew(TypeCodec codec)
    {
        if (codec.Refusal is { } reason)
        {
            throw Corrupt($"they hold a {TypeNames.Of(codec.Type)}, but {reason}");
        }

        var value = codec.Create(this);
        objects.Add(value);
        if (depth >= RowWriter.MaxDepth)
        {
            UnfinishedCount++;
            postponed.Push((value, codec));
            return value;
        }

        depth++;
        codec.ReadBody(this, value);
        depth--;
        return value;
    }

    private object ReadRepeated()
    {
        var number = ReadCount();
        UnfinishedCount++;
        return number >= objects.Count
            ? throw Corrupt("a reference points to no object")
            : objects[number] ?? throw new NotSupportedException("An object that can only be made from its finished parts is itself one of those parts.");
    }

    private object ReadSingleton()
    {
        var (codec, name) = (ReadCodec(), ReadString());
        return Array.Find(policy.SharesProcess || codec.SingletonsAreConstant ? codec.Singletons : [], singleton => singleton.Field.Name == name).Value
            ?? throw new InvalidDataException($"The rows refer to {TypeNames.Of(codec.Type)}.{name}, but there is no such constant.");
    }

    private object ReadClaimed()
    {
        if (policy.SharesProcess)
        {
            return policy.Read(this);
        }

        RuntimeHelpers.EnsureSufficientExecutionStack();
        var outer = claimed;
        claimed = objects.Add(null);
        var value = policy.Read(this);
        Publish(value);
        claimed = outer;
        return value;
    }

    private TypeCodec ReadCodec()
    {
        var number = ReadCount();
        if (number > 0)
        {
            return number <= types.Count ? types[number - 1] : throw Corrupt("a type is unknown");
        }

        var codec = policy.Layout.CodecOf(policy.ReadType(this));
        types.Add(codec);
        return codec;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReadPostponed(int leaving)
    {
        while (postponed.Count > leaving)
        {
            var (value, codec) = postponed.Pop();
            codec.ReadBody(this, value);
        }
    }

    private static InvalidDataException Misplaced(Type type, TypeCodec declared) =>
        new($"The rows hold a {TypeNames.Of(type)} where the requested type allows only a {TypeNames.Of(declared.Type)}.");
}
