using System.Collections;
using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Naming;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>Reads the variables that a lambda captured.</summary>
internal static class Captures
{
    /// <summary>
    /// Reads a captured variable, or a member of one that holds a query or a collection. Other members are left to be read
    /// for each row, as LINQ reads them, since they may change or may be guarded by a test for null.
    /// </summary>
    public static bool TryRead(MemberExpression member, out object? holder, out object? value)
    {
        value = null;
        holder = null;
        var isVariable = member.Member is FieldInfo && GeneratedNames.IsClosure(member.Member.DeclaringType!);
        return (isVariable || (member.Type != typeof(string) && typeof(IEnumerable).IsAssignableFrom(member.Type)))
            && TryReadMember(member, out holder, out value);
    }

    /// <summary>Evaluates an operator's argument. Only a hand-built tree has one that is not a constant.</summary>
    public static object? Evaluate(Expression argument) => argument switch
    {
        ConstantExpression constant => constant.Value,
        MemberExpression member when TryReadMember(member, out _, out var value) => value,
        _ => Expression.Lambda<Func<object?>>(Expression.Convert(argument, typeof(object))).Compile()(),
    };

    private static bool TryReadMember(MemberExpression member, out object? holder, out object? value)
    {
        value = null;
        holder = (member.Expression as ConstantExpression)?.Value;
        if (member.Expression is not null && holder is null
            && !(member.Expression is MemberExpression outer && TryReadMember(outer, out _, out holder) && holder is not null))
        {
            return false;
        }

        if (Members.FieldBehind(member.Member) is { } field)
        {
            value = field.GetValue(holder);
            return true;
        }

        try
        {
            // A property that returns a query only describes it, and a dictionary's keys and values are views of it.
            var isView = member.Member.Name is nameof(IDictionary.Keys) or nameof(IDictionary.Values)
                && holder?.GetType().Namespace == typeof(Dictionary<,>).Namespace;
            return (isView || typeof(IQueryable).IsAssignableFrom(member.Type)) && (value = ((PropertyInfo)member.Member).GetValue(holder)) is not null;
        }
        catch (TargetInvocationException)
        {
            return false;
        }
    }
}
