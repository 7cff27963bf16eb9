using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>A delegate as its method and its target. Of a lambda's closure, only the variables that the lambda uses go along.</summary>
internal sealed class DelegateForm : Form
{
    private enum Kind : byte
    {
        Several,
        Compiled,
        Method,
        Lambda,
    }

    public override bool Claims(Type type) => typeof(Delegate).IsAssignableFrom(type);

    public override void Write(RowWriter writer, object value, WirePolicy policy)
    {
        var function = (Delegate)value;
        if (!function.HasSingleTarget)
        {
            writer.WriteRaw(Kind.Several);
            writer.Write(function.GetInvocationList());
            return;
        }

        if (Code.SourceOf(function) is { } code)
        {
            writer.WriteRaw(Kind.Compiled);
            writer.Write(code);
            return;
        }

        if (function.Method.DeclaringType is null)
        {
            throw RowWriter.Refuse(value, "it was compiled at run time; pass the expression tree itself to a LINQ operator");
        }

        var use = function.Target is { } target ? CaptureUse.Of(function.Method, target) : null;
        writer.WriteRaw(use is null ? Kind.Method : Kind.Lambda);
        writer.Write(function.GetType());
        writer.Write(function.Method);
        if (use is null)
        {
            writer.WriteUnfinished(function.Target);
            return;
        }

        writer.Write(function.Target!.GetType());
        WriteVariables(writer, function.Target, use, policy);
    }

    public override object Read(RowReader reader, WirePolicy policy)
    {
        var kind = reader.ReadRaw<Kind>();
        if (kind is Kind.Several or Kind.Compiled)
        {
            return kind == Kind.Several ? Delegate.Combine(reader.Read<Delegate[]>())! : reader.Read<Code>().Function;
        }

        var (type, method) = (reader.Read<Type>(), reader.Read<MethodInfo>());
        if (kind == Kind.Method)
        {
            return Delegate.CreateDelegate(type, reader.ReadUnfinished(), method);
        }

        var closure = NewShell(reader.Read<Type>());
        var function = Delegate.CreateDelegate(type, closure, method);
        reader.Publish(function);
        ReadVariables(reader, closure);
        return function;
    }

    private static void WriteVariables(RowWriter writer, object closure, CaptureUse use, WirePolicy policy)
    {
        foreach (var field in TypeFacts.Fields(closure.GetType()).Where(use.Reads))
        {
            var value = field.GetValue(closure);
            var isOuterScope = value is not null && use.IsOuterScope(field);
            var variable = isOuterScope || Product.Contains(field.Module.Assembly) ? null : CaptureUse.VariableName(field);
            if (variable is not null && policy.Side.IsDriver && use.Writes(field))
            {
                throw Backend.RefuseAssignment(variable);
            }

            writer.Write(field);
            writer.Write(isOuterScope ? value!.GetType() : null);
            if (isOuterScope)
            {
                WriteVariables(writer, value!, use, policy);
            }
            else
            {
                Manifest.Of(writer).WriteVariable(writer, variable, value);
            }
        }

        writer.Write<FieldInfo?>(null);
    }

    private static object ReadVariables(RowReader reader, object closure)
    {
        while (reader.Read<FieldInfo?>() is { } field)
        {
            field.SetValue(closure, reader.Read<Type?>() is { } outerScope ? ReadVariables(reader, NewShell(outerScope)) : reader.Read<object?>());
        }

        return closure;
    }

    [System.Diagnostics.CodeAnalysis.SuppressMessage("Usage", "CA1816", Justification = "A partial copy must not be finalized.")]
    private static object NewShell(Type type)
    {
        var shell = RuntimeHelpers.GetUninitializedObject(type);
        GC.SuppressFinalize(shell);
        return shell;
    }
}
