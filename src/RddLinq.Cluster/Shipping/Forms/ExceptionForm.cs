using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>
/// An exception keeps its type, fields, data and stack text. A field that cannot travel is left empty, so that the error itself always arrives.
/// </summary>
internal sealed class ExceptionForm : Form
{
    [ThreadStatic]
    private static bool isTrial;

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_message")]
    public static extern ref string? MessageOf(Exception error);

    public override bool Claims(Type type) => typeof(Exception).IsAssignableFrom(type);

    public override void Write(RowWriter writer, object value, WirePolicy policy)
    {
        // An exception can always travel, and looking into it again could go round in circles.
        if (isTrial)
        {
            return;
        }

        var error = (Exception)value;
        writer.Write(error.GetType());
        foreach (var field in TypeFacts.Fields(error.GetType()).Where(field => IsPortable(field) && CanTravel(field.GetValue(error), policy)))
        {
            writer.Write(field);
            writer.Write(field.GetValue(error));
        }

        writer.Write<FieldInfo?>(null);
        writer.WriteString(error.Source);
        writer.WriteString(error.StackTrace);
        writer.Write<(object, object?)[]>([.. error.Data.Cast<DictionaryEntry>().Select(entry => (ItselfOrText(entry.Key)!, ItselfOrText(entry.Value)))]);

        object? ItselfOrText(object? item) => CanTravel(item, policy) ? item : $"{item}";
    }

    public override object Read(RowReader reader, WirePolicy policy)
    {
        var error = (Exception)RuntimeHelpers.GetUninitializedObject(reader.Read<Type>());
        reader.Publish(error);
        while (reader.Read<FieldInfo?>() is { } field)
        {
            field.SetValue(error, reader.Read<object?>());
        }

        error.Source = reader.ReadString();
        if (reader.ReadString() is { } stack)
        {
            ExceptionDispatchInfo.SetRemoteStackTrace(error, stack);
        }

        foreach (var (key, item) in reader.Read<(object, object?)[]>())
        {
            error.Data[key] = item;
        }

        return error;
    }

    /// <summary>The other fields of <see cref="Exception"/> describe the stack, in addresses.</summary>
    private static bool IsPortable(FieldInfo field) =>
        field.DeclaringType != typeof(Exception) || field.Name is "_message" or "_innerException" or "_helpURL" or "_HResult" or "_xcode";

    private static bool CanTravel(object? value, WirePolicy policy)
    {
        isTrial = true;
        try
        {
            policy.Verify(value);
            return true;
        }
        catch (NotSupportedException)
        {
            return false;
        }
        finally
        {
            isTrial = false;
        }
    }
}
