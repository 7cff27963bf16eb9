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

/// <summary>A position is a partition's index above a row's ordinal in it, so positions ascend in LINQ's order with no counting.</summary>
internal static class Positions
{
    private const int OrdinalBits = 40;

    public static long First(int partition) => (long)partition << OrdinalBits;

    public static int PartitionOf(long position) => (int)(position >> OrdinalBits);
}
