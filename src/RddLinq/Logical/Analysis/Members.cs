using System.Buffers.Binary;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace RddLinq.Logical;

/// <summary>
/// Recognises, from their IL, the getters, setters and constructors that only move values in and out of fields. Anything else
/// is user code that must run as written.
/// </summary>
internal static class Members
{
    private const byte Nop = 0x00;
    private const byte LoadThis = 0x02;
    private const byte LoadThirdArgument = 0x05;
    private const byte LoadArgument = 0x0E;
    private const byte Call = 0x28;
    private const byte Return = 0x2A;
    private const byte LoadField = 0x7B;
    private const byte StoreField = 0x7D;

    private static readonly ConditionalWeakTable<MemberInfo, object?> Known = [];

    /// <summary>The instance field that reading this member reads, or null if reading it runs other code.</summary>
    public static FieldInfo? FieldBehind(MemberInfo member) => member as FieldInfo ?? (FieldInfo?)Known.GetValue(member, static member =>
        member is PropertyInfo { GetMethod: { IsStatic: false } getter } && IsFinal(getter) && Body(getter) is [LoadThis, LoadField, _, _, _, _, Return] body
            ? Resolve(getter, body.AsSpan(2)) as FieldInfo
            : null);

    /// <summary>The value that each field of a new object gets, or null if creating it runs other code.</summary>
    /// <remarks>A field that keeps its default value is left out.</remarks>
    public static Dictionary<FieldInfo, Expression>? FieldsOf(Expression creation)
    {
        var (construction, bindings) = creation switch
        {
            NewExpression plain => (plain, []),
            MemberInitExpression initialized => (initialized.NewExpression, initialized.Bindings),
            MethodCallExpression { Method: { Name: nameof(ValueTuple.Create) } method } call when method.DeclaringType == typeof(ValueTuple)
                && call.Arguments.Count is > 0 and < 8 =>
                (Expression.New(call.Type.GetConstructors()[0], call.Arguments), []),
            _ => ((NewExpression?)null, (IReadOnlyList<MemberBinding>)[]),
        };
        if (construction is null || construction.Type.IsExplicitLayout
            || (construction.Constructor is null ? [] : Stores(construction.Constructor)) is not { } stores)
        {
            return null;
        }

        var fields = new Dictionary<FieldInfo, Expression>(SameField.Instance);
        foreach (var (field, argument) in stores)
        {
            fields[field] = construction.Arguments[argument];
        }

        foreach (var binding in bindings)
        {
            var field = binding.Member as FieldInfo
                ?? (binding.Member is PropertyInfo { SetMethod: { } setter } && IsFinal(setter) && Stores(setter) is [var store] ? store.Field : null);
            if (field is null || binding is not MemberAssignment assignment)
            {
                return null;
            }

            fields[field] = assignment.Expression;
        }

        return fields;
    }

    /// <summary>Nothing can change the member once the object is made. A struct is copied, so the same holds for it.</summary>
    public static bool IsImmutable(FieldInfo field) => field.IsInitOnly || field.DeclaringType!.IsValueType;

    private static bool IsFinal(MethodInfo method) => !method.IsVirtual || method.IsFinal || method.DeclaringType!.IsSealed;

    private static byte[]? Body(MethodBase method) => method.GetMethodBody()?.GetILAsByteArray();

    private static MemberInfo? Resolve(MethodBase method, ReadOnlySpan<byte> token) =>
        method.Module.ResolveMember(BinaryPrimitives.ReadInt32LittleEndian(token), method.DeclaringType!.GenericTypeArguments, null);

    private static (FieldInfo Field, int Argument)[]? Stores(MethodBase method) => ((FieldInfo, int)[]?)Known.GetValue(method, static member =>
    {
        var method = (MethodBase)member;
        var stores = new List<(FieldInfo, int)>();
        if (method.DeclaringType!.GetMethod("Finalize", BindingFlags.Instance | BindingFlags.NonPublic) is { } finalizer
            && finalizer.DeclaringType != typeof(object))
        {
            return null;
        }

        for (ReadOnlySpan<byte> il = Body(method); ;)
        {
            switch (il)
            {
                case [Return]:
                    return stores.ToArray();
                case [Nop, ..]:
                    il = il[1..];
                    break;
                case [LoadThis, > LoadThis and <= LoadThirdArgument, StoreField, _, _, _, _, ..]:
                    stores.Add(((FieldInfo)Resolve(method, il[3..])!, il[1] - LoadThis - 1));
                    il = il[7..];
                    break;
                case [LoadThis, LoadArgument, _, StoreField, _, _, _, _, ..]:
                    stores.Add(((FieldInfo)Resolve(method, il[4..])!, il[2] - 1));
                    il = il[8..];
                    break;
                case [LoadThis, Call, _, _, _, _, ..] when Resolve(method, il[2..]) is ConstructorInfo inherited && Stores(inherited) is []:
                    il = il[6..];
                    break;
                default:
                    return null;
            }
        }
    });

    /// <summary>Reflection hands out different objects for one field, depending on the type that it was asked through.</summary>
    private sealed class SameField : IEqualityComparer<FieldInfo>
    {
        public static readonly SameField Instance = new();

        public bool Equals(FieldInfo? x, FieldInfo? y) => x!.HasSameMetadataDefinitionAs(y!);

        public int GetHashCode(FieldInfo field) => field.MetadataToken;
    }
}
