using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>Types, and members by signature, since metadata tokens differ between patch releases of the framework.</summary>
internal sealed class MemberForm : Form
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    private static readonly ConditionalWeakTable<MemberInfo, string> Signatures = [];

    public override bool Claims(Type type) => typeof(MemberInfo).IsAssignableFrom(type);

    public override void Write(RowWriter writer, object value, WirePolicy policy)
    {
        if (value is Type type)
        {
            writer.WriteString(null);
            policy.WriteType(writer, type);
            return;
        }

        var member = (MemberInfo)value;
        var owner = member.DeclaringType ?? throw RowWriter.Refuse(value, "it was generated at run time");
        writer.WriteString(member.Name);
        writer.Write(owner);
        writer.WriteString(SignatureOf(member));
        writer.Write(member is MethodInfo { IsConstructedGenericMethod: true } method ? method.GetGenericArguments() : null);
    }

    public override object Read(RowReader reader, WirePolicy policy)
    {
        if (reader.ReadString() is not { } name)
        {
            return policy.ReadType(reader);
        }

        var (owner, signature, typeArguments) = (reader.Read<Type>(), reader.ReadString(), reader.Read<Type[]?>());
        var member = Array.Find(owner.GetMember(name, Declared), candidate => SignatureOf(candidate) == signature)
            ?? throw new MissingMemberException(
                $"{TypeNames.Of(owner)} has no member {signature} in this process. The driver and its workers must run the same versions.");
        return typeArguments is null ? member : ((MethodInfo)member).MakeGenericMethod(typeArguments);
    }

    /// <summary>That of the open member, in which <c>M(T)</c> and <c>M(int)</c> differ whatever T is.</summary>
    private static string SignatureOf(MemberInfo member) => Signatures.GetValue(member, static member =>
        member.DeclaringType!.IsArray
            ? member.ToString()!
            : TypeFacts.DefinitionOf(member.DeclaringType).GetMemberWithSameMetadataDefinitionAs(member).ToString()!);
}
