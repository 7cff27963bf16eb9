using System.Buffers.Binary;
using System.Reflection;
using System.Reflection.Emit;

namespace RddLinq.Cluster.Shipping;

/// <param name="Member">The field, method or type that it names, if any.</param>
internal readonly record struct Instruction(OpCode Code, MemberInfo? Member);

/// <summary>Decodes the IL of a method.</summary>
internal static class Instructions
{
    private const byte TwoBytePrefix = 0xFE;

    private static readonly Dictionary<short, OpCode> Codes =
        typeof(OpCodes).GetFields().Select(field => field.GetValue(null)).OfType<OpCode>().ToDictionary(code => code.Value);

    public static List<Instruction> Of(MethodBase method)
    {
        var instructions = new List<Instruction>();
        var (ofType, ofMethod) = (method.DeclaringType?.GetGenericArguments(), method.IsGenericMethod ? method.GetGenericArguments() : null);
        for (ReadOnlySpan<byte> il = method.GetMethodBody()?.GetILAsByteArray(); !il.IsEmpty;)
        {
            var code = Codes[il[0] == TwoBytePrefix ? BinaryPrimitives.ReadInt16BigEndian(il) : il[0]];
            il = il[code.Size..];
            var namesMember = code.OperandType is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineTok;
            instructions.Add(new(code, namesMember ? method.Module.ResolveMember(BinaryPrimitives.ReadInt32LittleEndian(il), ofType, ofMethod) : null));
            il = il[OperandSize(code, il)..];
        }

        return instructions;
    }

    private static int OperandSize(OpCode code, ReadOnlySpan<byte> operand) => code.OperandType switch
    {
        OperandType.InlineNone => 0,
        OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
        OperandType.InlineVar => 2,
        OperandType.InlineI8 or OperandType.InlineR => 8,
        OperandType.InlineSwitch => 4 * (1 + BinaryPrimitives.ReadInt32LittleEndian(operand)),
        _ => 4,
    };
}
