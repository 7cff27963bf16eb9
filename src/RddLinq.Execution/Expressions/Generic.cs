using System.Reflection;

namespace RddLinq.Execution.Expressions;

/// <summary>Crosses from a plan, where row types are values, to generic code, where they are type arguments.</summary>
internal static class Generic
{
    private const BindingFlags Any = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DoNotWrapExceptions;

    public static TBase New<TBase>(Type definition, Type[] typeArguments, params object?[] arguments) =>
        (TBase)definition.MakeGenericType(typeArguments).GetConstructors().Single().Invoke(Any, null, arguments, null);

    public static MethodInfo Method(Type owner, string name, params Type[] typeArguments) =>
        owner.GetMethod(name, Any | BindingFlags.Static | BindingFlags.Instance)!.MakeGenericMethod(typeArguments);

    public static TResult Call<TResult>(Type owner, string name, Type[] typeArguments, params object?[] arguments) =>
        (TResult)Method(owner, name, typeArguments).Invoke(null, Any, null, arguments, null)!;

    public static TResult CallOn<TResult>(object instance, string name, Type[] typeArguments, params object?[] arguments) =>
        (TResult)Method(instance.GetType(), name, typeArguments).Invoke(instance, Any, null, arguments, null)!;
}
