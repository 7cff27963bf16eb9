using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Cluster.Shipping;

/// <summary>
/// The captured variables that a lambda uses, found from its IL. The compiler gives all the lambdas of a scope one closure
/// object, so that object holds much that this lambda never touches.
/// </summary>
internal sealed class CaptureUse
{
    private const string ThisField = "<>4__this";
    private const string CachedDelegatePrefix = "<>9";

    private static readonly ConditionalWeakTable<MethodInfo, CaptureUse> Known = [];

    private readonly HashSet<(Module, int)> scanned = [];
    private readonly HashSet<(Module, int)> read = [];
    private readonly HashSet<(Module, int)> written = [];

    /// <summary>The enclosing object goes somewhere that the scan cannot follow, so any of its fields may be needed.</summary>
    private bool needsWholeThis;

    private CaptureUse(MethodInfo lambda) => Scan(lambda);

    /// <summary>Null if the whole target must travel.</summary>
    public static CaptureUse? Of(MethodInfo method, object target)
    {
        if (!IsGenerated(method) || method.IsStatic || target.GetType().IsValueType)
        {
            return null;
        }

        var use = Known.GetValue(method, static method => new CaptureUse(method));
        return use.needsWholeThis && !IsGenerated(target.GetType()) ? null : use;
    }

    public static string VariableName(FieldInfo field) => field.Name == ThisField ? "this" : TypeFacts.NameOf(field);

    public bool Reads(FieldInfo field) => read.Contains(Key(field)) && !field.Name.StartsWith(CachedDelegatePrefix, StringComparison.Ordinal);

    public bool Writes(FieldInfo field) => written.Contains(Key(field));

    /// <summary>Whether the field leads to more variables, of which again only some are needed.</summary>
    public bool IsOuterScope(FieldInfo field) =>
        field.Name.StartsWith("CS$<>8__locals", StringComparison.Ordinal) || (field.Name == ThisField && !needsWholeThis);

    private static (Module, int) Key(MemberInfo member) => (member.Module, member.MetadataToken);

    private static bool IsGenerated(MemberInfo member) => member.Name.StartsWith('<');

    private static bool PushesOneValue(Instruction instruction) =>
        instruction.Code is { StackBehaviourPop: StackBehaviour.Pop0, StackBehaviourPush: not StackBehaviour.Push0, FlowControl: FlowControl.Next };

    /// <summary>Recognises an address that goes to an <c>out</c> parameter, if only plain arguments follow it.</summary>
    private static bool IsOutArgument(List<Instruction> body, int address)
    {
        var pushed = body.Skip(address + 1).TakeWhile(PushesOneValue).Count();
        return body[address + 1 + pushed] is { Code.FlowControl: FlowControl.Call, Member: MethodBase callee }
            && callee.GetParameters().ElementAtOrDefault(^(pushed + 1)) is { IsOut: true, ParameterType.IsByRef: true };
    }

    private void Scan(MethodBase method)
    {
        if (!scanned.Add(Key(method)))
        {
            return;
        }

        // The body of an iterator or an async lambda lies in a class of its own.
        var machine = method.GetCustomAttribute<StateMachineAttribute>()?.StateMachineType;
        foreach (var step in machine?.GetMethods(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly) ?? [])
        {
            Scan(step);
        }

        var body = Instructions.Of(method);
        var hasUserThis = !method.IsStatic && !IsGenerated(method.DeclaringType!);
        var isLambda = IsGenerated(method) || IsGenerated(method.DeclaringType!);
        var isInterlocked = body.Exists(instruction => instruction.Member?.DeclaringType == typeof(Interlocked));
        for (var i = 0; i < body.Count; i++)
        {
            var (code, member) = body[i];
            if (member is FieldInfo field)
            {
                read.Add(Key(field));
                var isAssignedByAddress = code == OpCodes.Ldflda && ((isInterlocked && field.FieldType.IsPrimitive) || IsOutArgument(body, i));
                if (isLambda && (code == OpCodes.Stfld || isAssignedByAddress))
                {
                    written.Add(Key(field));
                }
            }
            else if (member is MethodBase callee && IsGenerated(callee))
            {
                Scan(callee);
            }

            if ((hasUserThis && code == OpCodes.Ldarg_0)
                || (code != OpCodes.Stfld && member is FieldInfo { Name: ThisField } link && !IsGenerated(link.FieldType)))
            {
                FollowThis(body, i + 1);
            }
        }
    }

    /// <summary>Recognises the enclosing object being used for a field, or for a call with plain arguments to a method that is known.</summary>
    private void FollowThis(List<Instruction> body, int next)
    {
        var pushed = body.Skip(next).TakeWhile(PushesOneValue).Count();
        var (code, member) = body[next + pushed];
        if (pushed == 0 && (code == OpCodes.Ldfld || code == OpCodes.Ldflda))
        {
            return;
        }

        if (code != OpCodes.Newobj && member is MethodInfo { IsStatic: false, IsVirtual: false } callee
            && callee.GetParameters().Length == pushed && callee.DeclaringType != typeof(object))
        {
            Scan(callee);
            return;
        }

        needsWholeThis = true;
    }
}
