using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace RddLinq.Execution.Serialization.Types;

/// <summary>Tells why a copy of an object's fields would not be a copy of the object.</summary>
internal static class Refusals
{
    private static readonly (Type Type, string Reason)[] Kinds =
    [
        (typeof(Delegate), "it is a delegate"),
        (typeof(Stream), "it is a stream"),
        (typeof(Task), "it is a task"),
        (typeof(SafeHandle), "it is a handle"),
        (typeof(Exception), "it is an exception, which holds addresses of code"),
        (typeof(MemberInfo), "it describes loaded code"),
        (typeof(Assembly), "it describes loaded code"),
        (typeof(Module), "it describes loaded code"),
        (typeof(Regex), "it holds compiled code"),
        (typeof(CultureInfo), "it holds the system's culture data"),
        (typeof(CompareInfo), "it holds the system's culture data"),
        (typeof(ConcurrentBag<>), "it belongs to the threads of its process"),
        (typeof(Memory.IEvictable), "it holds rows on the disk of its process"),
        (typeof(MarshalByRefObject), "it stands for a resource of its process"),
    ];

    /// <summary>The reason for objects of exactly this type, or null. The objects that they refer to are judged when they are met.</summary>
    public static string? Of(Type type)
    {
        if (type.IsArray)
        {
            return OfMember(type.GetElementType()!) is null ? null : "its elements hold pointers or handles";
        }

        if (type.IsValueType)
        {
            return OfMember(type);
        }

        return Array.Find(Kinds, kind => TypeFacts.Is(type, kind.Type)).Reason
            ?? OfNamespace(type.Namespace)
            ?? (HasFinalizer(type) ? "it has a finalizer" : null)
            ?? OfFields(type);
    }

    /// <summary>The reason for what a member of this type holds in place, or null.</summary>
    public static string? OfMember(Type type) => TypeFacts.IsAddress(type) ? "it is a pointer or a handle" : type.IsValueType ? OfFields(type) : null;

    private static string? OfNamespace(string? name) => name switch
    {
        "System.Xml.Linq" or "System.Dynamic" => "it depends on the identity of objects that its process shares",
        _ when name?.StartsWith("System.Threading", StringComparison.Ordinal) == true => "it belongs to the threads of its process",
        _ => null,
    };

    private static string? OfFields(Type type) => AddressIn(type) is { } path ? $"its member {path} is a pointer or a handle" : null;

    private static string? AddressIn(Type type) => type.IsPrimitive
        ? null
        : TypeFacts.Fields(type)
            .Select(field => TypeFacts.IsAddress(field.FieldType) ? TypeFacts.NameOf(field)
                : field.FieldType.IsValueType && AddressIn(field.FieldType) is { } inner ? $"{TypeFacts.NameOf(field)}.{inner}"
                : null)
            .FirstOrDefault(path => path is not null);

    private static bool HasFinalizer(Type type) =>
        type.GetMethod("Finalize", BindingFlags.Instance | BindingFlags.NonPublic, Type.EmptyTypes) is { } method && method.DeclaringType != typeof(object);
}
