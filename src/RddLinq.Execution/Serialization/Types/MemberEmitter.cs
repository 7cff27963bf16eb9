using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization.Types;

/// <summary>
/// Generates a method that visits the members of a value in place. It is IL because expression trees cannot assign read-only fields.
/// </summary>
/// <remarks>The method's arguments are its constants, a visitor (such as a writer), and the value: an object or a <c>ref</c>.</remarks>
internal sealed class MemberEmitter
{
    private readonly DynamicMethod method;
    private readonly List<object> constants = [];

    public MemberEmitter(string name, Type result, Type visitor, Type value)
    {
        method = new DynamicMethod(name, result, [typeof(object[]), visitor, value], restrictedSkipVisibility: true);
        IL = method.GetILGenerator();
    }

    public ILGenerator IL { get; }

    public void LoadVisitor() => IL.Emit(OpCodes.Ldarg_1);

    public void LoadValue() => IL.Emit(OpCodes.Ldarg_2);

    /// <summary>Loads the address of the struct in the boxed value.</summary>
    public void LoadUnboxed(Type type)
    {
        LoadValue();
        IL.Emit(OpCodes.Unbox, type);
    }

    public void LoadConstant(object constant)
    {
        IL.Emit(OpCodes.Ldarg_0);
        IL.Emit(OpCodes.Ldc_I4, constants.Count);
        IL.Emit(OpCodes.Ldelem_Ref);
        constants.Add(constant);
    }

    /// <summary>Calls <paramref name="visit"/> with each field's type and with code that loads its address.</summary>
    public void VisitFields(IEnumerable<FieldInfo> fields, Action loadOwner, Action<Type, Action> visit)
    {
        foreach (var field in fields)
        {
            var type = TypeFacts.IsAddress(field.FieldType) ? typeof(nint) : field.FieldType;
            foreach (var index in Enumerable.Range(0, field.DeclaringType!.GetCustomAttribute<InlineArrayAttribute>()?.Length ?? 1))
            {
                visit(type, () =>
                {
                    loadOwner();
                    IL.Emit(OpCodes.Ldflda, field);
                    if (index > 0)
                    {
                        IL.Emit(OpCodes.Ldc_I4, index);
                        IL.Emit(OpCodes.Sizeof, type);
                        IL.Emit(OpCodes.Mul);
                        IL.Emit(OpCodes.Add);
                    }
                });
            }
        }
    }

    public TDelegate Finish<TDelegate>()
        where TDelegate : Delegate
    {
        IL.Emit(OpCodes.Ret);
        return method.CreateDelegate<TDelegate>(constants.ToArray());
    }
}
