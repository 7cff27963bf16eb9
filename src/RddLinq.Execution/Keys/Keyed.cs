using System.Linq.Expressions;
using System.Runtime.InteropServices;

namespace RddLinq.Execution.Keys;

/// <summary>A row of a keyed operator. Its position lets LINQ's order be restored after the rows were divided by key.</summary>
[StructLayout(LayoutKind.Auto)]
internal struct Keyed<TKey, TValue>(long position, TKey key, TValue value)
{
    public long Position = position;
    public TKey Key = key;
    public TValue Value = value;
}

internal static class Keyed
{
    public static Type TypeOf(Type key, Type value) => typeof(Keyed<,>).MakeGenericType(key, value);

    public static Expression New(Expression position, Expression key, Expression value) =>
        Expression.New(TypeOf(key.Type, value.Type).GetConstructors()[0], position, key, value);
}
