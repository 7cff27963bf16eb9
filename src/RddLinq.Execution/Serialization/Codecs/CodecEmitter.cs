using System.Reflection;
using System.Reflection.Emit;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>Generates one method that writes or reads a value, with the fields of nested structs inlined.</summary>
internal sealed class CodecEmitter(Layout layout, Type value, bool writes)
{
    private readonly MemberEmitter method = new(writes ? "WriteRow" : "ReadRow", typeof(void), writes ? typeof(RowWriter) : typeof(RowReader), value);

    public static CodecEmitter Writing(Layout layout, Type value) => new(layout, value, writes: true);

    public static CodecEmitter Reading(Layout layout, Type value) => new(layout, value, writes: false);

    /// <summary>For a <c>ref</c> to a value of the type.</summary>
    public TDelegate Slot<TDelegate>(Type type)
        where TDelegate : Delegate
    {
        Visit(type, method.LoadValue);
        return method.Finish<TDelegate>();
    }

    /// <summary>For an object: some fields of a class, or the whole of a boxed struct.</summary>
    public TDelegate Body<TDelegate>(Type type, IEnumerable<FieldInfo> fields)
        where TDelegate : Delegate
    {
        if (type.IsValueType)
        {
            Visit(type, () => method.LoadUnboxed(type));
        }
        else
        {
            method.VisitFields(fields, method.LoadValue, Visit);
        }

        return method.Finish<TDelegate>();
    }

    private void Visit(Type type, Action loadAddress)
    {
        if (layout.IsRaw(type))
        {
            Call(type, loadAddress, Writer(nameof(RowWriter.WriteRaw)).MakeGenericMethod(type), Reader(nameof(RowReader.ReadRaw)).MakeGenericMethod(type));
        }
        else if (layout.ConverterOf(type) is var (write, read))
        {
            Call(type, loadAddress, write, read);
        }
        else if (type.IsValueType)
        {
            method.VisitFields(layout.FieldsOf(type), loadAddress, Visit);
        }
        else if (type == typeof(string))
        {
            Call(type, loadAddress, Writer(nameof(RowWriter.WriteString)), Reader(nameof(RowReader.ReadString)));
        }
        else
        {
            // The reader checks the object against the declared type, so storing it needs no cast.
            Call(type, loadAddress, Writer(nameof(RowWriter.WriteObject)), Reader(nameof(RowReader.ReadObject)), layout.CodecOf(type));
        }
    }

    private void Call(Type type, Action loadAddress, MethodInfo write, MethodInfo read, TypeCodec? declared = null)
    {
        if (writes)
        {
            method.LoadVisitor();
            loadAddress();
            if (!type.IsValueType)
            {
                method.IL.Emit(OpCodes.Ldind_Ref);
            }
        }
        else
        {
            loadAddress();
            method.LoadVisitor();
        }

        if (declared is not null)
        {
            method.LoadConstant(declared);
        }

        method.IL.Emit(OpCodes.Call, writes ? write : read);
        if (!writes)
        {
            method.IL.Emit(OpCodes.Stobj, type.IsValueType ? type : typeof(object));
        }
    }

    private static MethodInfo Writer(string name) => typeof(RowWriter).GetMethod(name)!;

    private static MethodInfo Reader(string name) => typeof(RowReader).GetMethod(name)!;
}
