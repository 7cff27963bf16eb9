using System.Reflection;

namespace RddLinq.Formats.Parquet;

/// <summary>Crosses from a <see cref="Type"/> to code that is generic in it.</summary>
internal static class Generics
{
    /// <summary>Calls a private generic method of <paramref name="owner"/>: an instance, or the type if the method is static.</summary>
    public static object? Call(object owner, string method, Type[] types, params object?[] arguments) =>
        (owner as Type ?? owner.GetType())
            .GetMethod(method, BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static)!
            .MakeGenericMethod(types)
            .Invoke(owner is Type ? null : owner, BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);
}
