using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Sizing;

internal delegate long SlotSizer<T>(ref SizeWalk walk, in T value);

internal delegate long BodySizer(ref SizeWalk walk, object value);

/// <summary>Generates a method that adds up the sizes of what a value refers to.</summary>
internal sealed class SizeEmitter
{
    private readonly MemberEmitter method;

    private SizeEmitter(Type value)
    {
        method = new MemberEmitter("MeasureRow", typeof(long), typeof(SizeWalk).MakeByRefType(), value);
        method.IL.Emit(OpCodes.Ldc_I8, 0L);
    }

    public static SlotSizer<T> ForSlot<T>()
    {
        var emitter = new SizeEmitter(typeof(T).MakeByRefType());
        emitter.Visit(typeof(T), emitter.method.LoadValue);
        return emitter.method.Finish<SlotSizer<T>>();
    }

    /// <summary>The size of a class or a boxed struct, with all that it refers to.</summary>
    public static BodySizer ForObject(Type type)
    {
        var emitter = new SizeEmitter(typeof(object));
        var method = emitter.method;
        var fields = type.IsValueType ? SizeOf(type) : TypeFacts.Fields(type).Sum(field => SizeOf(field.FieldType));
        method.IL.Emit(OpCodes.Ldc_I8, ObjectSizer.Aligned(16 + Math.Max(8, fields)));
        method.IL.Emit(OpCodes.Add);
        method.VisitFields(TypeFacts.Fields(type), type.IsValueType ? () => method.LoadUnboxed(type) : method.LoadValue, emitter.Visit);
        return method.Finish<BodySizer>();
    }

    private static long SizeOf(Type member) => member.IsValueType ? RuntimeHelpers.SizeOf(member.TypeHandle) : IntPtr.Size;

    private void Visit(Type type, Action loadAddress)
    {
        if (TypeFacts.IsFlat(type))
        {
            return;
        }

        if (type.IsValueType)
        {
            method.VisitFields(TypeFacts.Fields(type), loadAddress, Visit);
            return;
        }

        var isString = type == typeof(string);
        if (!isString)
        {
            method.LoadVisitor();
        }

        loadAddress();
        method.IL.Emit(OpCodes.Ldind_Ref);
        if (!isString)
        {
            method.LoadConstant(ObjectSizer.Of(type));
        }

        method.IL.Emit(OpCodes.Call, typeof(SizeWalk).GetMethod(isString ? nameof(SizeWalk.OfString) : nameof(SizeWalk.OfObject))!);
        method.IL.Emit(OpCodes.Add);
    }
}
