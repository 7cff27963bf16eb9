using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Codecs;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization;

// This part writes graphs of objects.
internal sealed partial class RowWriter
{
    /// <summary>The contents of objects nested deeper than this follow later, which bounds the stack. Object files depend on the number.</summary>
    public const int MaxDepth = 64;

    private readonly Layout layout = policy.Layout;
    private readonly bool sharesProcess = policy.SharesProcess;
    private readonly ObjectTable objects = new();
    private readonly Stack<(object Value, TypeCodec Codec)> postponed = new();
    private readonly Dictionary<Type, TypeCodec> codecs = [];
    private readonly Dictionary<TypeCodec, int> typeNumbers = [];
    private int depth;

    public void WriteRows<T>(ReadOnlySpan<T> rows)
    {
        var slot = layout.SlotOf<T>();
        var row = 0;
        try
        {
            Check(slot);
            if (slot.IsRaw)
            {
                WriteRawRun(rows);
            }
            else
            {
                for (var write = slot.Write; row < rows.Length; row++)
                {
                    write(this, in rows[row]);
                    WritePostponed(0);
                    objects.Restart();
                }
            }
        }
        catch (RefusedException refused)
        {
            var path = MemberPath.Find(row < rows.Length ? rows[row] : null, refused.Instance) ?? TypeNames.Of(typeof(T));
            var place = path == TypeNames.Of(refused.Type) ? "" : $" It was found at {path}.";
            throw new NotSupportedException($"{TypeNames.Of(refused.Type)} cannot be {policy.Purpose}: {refused.Message}.{place}");
        }

        Flush();
    }

    /// <summary>For a policy: writes any value, as a member of type <typeparamref name="T"/> would be.</summary>
    public void Write<T>(T value)
    {
        var slot = layout.SlotOf<T>();
        var earlier = postponed.Count;
        Check(slot);
        slot.Write(this, in value);
        WritePostponed(earlier);
    }

    /// <summary>
    /// For a policy: writes an object whose contents follow after the claimed object. That lets it refer back to the claimed
    /// object, as a closure may to its own delegate.
    /// </summary>
    public void WriteUnfinished(object? value)
    {
        var depth = this.depth;
        this.depth = MaxDepth;
        WriteObject(value, CodecOf(typeof(object)));
        this.depth = depth;
    }

    /// <summary>Has the policy name the type the first time, and writes a number after that.</summary>
    public void WriteType(Type type) => WriteType(CodecOf(type));

    /// <summary>For a policy to throw: the caller of the codec gets a <see cref="NotSupportedException"/> with the member path.</summary>
    /// <param name="value">What is refused.</param>
    /// <param name="reason">A clause such as "it holds a connection".</param>
    public static Exception Refuse(object value, string reason) => new RefusedException(value.GetType(), value, reason);

    public void WriteObject(object? value, TypeCodec declared)
    {
        if (value is null)
        {
            WriteRaw(ObjectTag.Null);
            return;
        }

        var codec = value.GetType() == declared.Type ? declared : CodecOf(value.GetType());
        if (value is not string && policy.Claims(codec))
        {
            WriteClaimed(value);
            return;
        }

        if ((codec.Singletons.Length > 0 && TryWriteSingleton(value, codec)) || TryWriteRepeated(value))
        {
            return;
        }

        if (codec.Refusal is { } reason)
        {
            throw Refuse(value, reason);
        }

        WriteRaw(codec == declared ? ObjectTag.Declared : ObjectTag.Typed);
        if (codec != declared)
        {
            WriteType(codec);
        }

        codec.WriteHeader(this, value);
        if (depth >= MaxDepth)
        {
            postponed.Push((value, codec));
            return;
        }

        depth++;
        codec.WriteBody(this, value);
        depth--;
    }

    private void WriteClaimed(object value)
    {
        // A handle keeps identity by itself.
        if (sharesProcess || !TryWriteRepeated(value))
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
            WriteRaw(ObjectTag.Claimed);
            policy.Write(this, value);
        }
    }

    private bool TryWriteRepeated(object value)
    {
        var number = objects.FindOrAdd(value);
        if (number >= 0)
        {
            WriteRaw(ObjectTag.Repeated);
            WriteCount(number);
        }

        return number >= 0;
    }

    private bool TryWriteSingleton(object value, TypeCodec codec)
    {
        foreach (var singleton in sharesProcess || codec.SingletonsAreConstant ? codec.Singletons : [])
        {
            if (singleton.Value == value)
            {
                WriteRaw(ObjectTag.Singleton);
                WriteType(codec);
                WriteString(singleton.Field.Name);
                return true;
            }
        }

        return false;
    }

    private void WriteType(TypeCodec codec)
    {
        WriteCount(typeNumbers.TryGetValue(codec, out var number) ? number : 0);
        if (number == 0)
        {
            policy.WriteType(this, codec.Type);
            typeNumbers.Add(codec, typeNumbers.Count + 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WritePostponed(int leaving)
    {
        while (postponed.Count > leaving)
        {
            var (value, codec) = postponed.Pop();
            codec.WriteBody(this, value);
        }
    }

    private TypeCodec CodecOf(Type type) => codecs.TryGetValue(type, out var codec) ? codec : codecs[type] = layout.CodecOf(type);

    /// <summary>Throws if the values of <paramref name="slot"/>, which <paramref name="holder"/> contains, mean nothing to the reader.</summary>
    public void Check<T>(Slot<T> slot, object? holder = null)
    {
        if (!sharesProcess && slot.Refusal is { } reason)
        {
            throw new RefusedException(typeof(T), holder, reason);
        }
    }

    /// <summary>Unwinds to the row, from which the path to the culprit is searched, so that writing need not track paths.</summary>
    private sealed class RefusedException(Type type, object? instance, string reason) : Exception(reason)
    {
        public Type Type => type;

        public object? Instance => instance;
    }
}
