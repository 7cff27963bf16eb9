using System.Reflection;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>Finds objects such as <c>DBNull.Value</c>, default comparers and the members of class-based enumerations.</summary>
internal static class Singletons
{
    /// <summary>The objects in the static read-only fields of the type and its bases that can hold the type, with those fields.</summary>
    public static (FieldInfo Field, object Value)[] Of(Type type)
    {
        if (type.IsValueType || type.IsAbstract || type.ContainsGenericParameters || type == typeof(string)
            || !(TypeFacts.IsFramework(type) || TypeFacts.HasReferenceEquality(type)))
        {
            return [];
        }

        try
        {
            return
            [
                .. TypeFacts.Lineage(type)
                    .SelectMany(owner => TypeFacts.DeclaredFields(owner, BindingFlags.Static))
                    .Where(field => field.IsInitOnly && field.FieldType.IsAssignableFrom(type))
                    .Select(field => (Field: field, Value: field.GetValue(null)!))
                    .Where(singleton => singleton.Value?.GetType() == type),
            ];
        }
        catch (Exception error) when (error is TargetInvocationException or TypeInitializationException)
        {
            // A class whose static fields cannot be initialized has no objects in them.
            return [];
        }
    }
}
