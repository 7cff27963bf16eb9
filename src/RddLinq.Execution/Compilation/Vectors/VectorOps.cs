using System.Linq.Expressions;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace RddLinq.Execution.Compilation.Vectors;

/// <summary>The vector operations that generated loops call, each under one unambiguous name.</summary>
internal static class VectorOps
{
    /// <param name="element">The type argument, for a generic operation.</param>
    public static Expression Call(string name, Type? element, params Expression[] arguments) =>
        Expression.Call(typeof(VectorOps), name, element is null ? null : [element], arguments);

    [MethodImpl(AggressiveInlining)]
    public static Vector<T> Load<T>(T[] array, int index) => Vector.LoadUnsafe(ref MemoryMarshal.GetArrayDataReference(array), (nuint)(uint)index);

    public static Vector<T> Broadcast<T>(T value) => new(value);

    public static Vector<TTo> Reinterpret<TFrom, TTo>(Vector<TFrom> vector) => vector.As<TFrom, TTo>();

    public static T Lane<T>(Vector<T> vector, int index) => vector[index];

    public static T Total<T>(Vector<T> vector) => Vector.Sum(vector);

    public static Vector<T> Select<T>(Vector<T> mask, Vector<T> yes, Vector<T> no) => Vector.ConditionalSelect(mask, yes, no);

    public static Vector<T> Min<T>(Vector<T> left, Vector<T> right) => Vector.Min(left, right);

    public static Vector<T> Max<T>(Vector<T> left, Vector<T> right) => Vector.Max(left, right);

    public static Vector<T> Equal<T>(Vector<T> left, Vector<T> right) => Vector.Equals<T>(left, right);

    [MethodImpl(AggressiveInlining)]
    public static Vector<T> NotEqual<T>(Vector<T> left, Vector<T> right) => ~Vector.Equals<T>(left, right);

    public static Vector<T> LessThan<T>(Vector<T> left, Vector<T> right) => Vector.LessThan(left, right);

    public static Vector<T> LessThanOrEqual<T>(Vector<T> left, Vector<T> right) => Vector.LessThanOrEqual(left, right);

    public static Vector<T> GreaterThan<T>(Vector<T> left, Vector<T> right) => Vector.GreaterThan(left, right);

    public static Vector<T> GreaterThanOrEqual<T>(Vector<T> left, Vector<T> right) => Vector.GreaterThanOrEqual(left, right);

    public static Vector<T> ShiftLeft<T>(Vector<T> vector, int bits) => vector << bits;

    public static Vector<T> ShiftRight<T>(Vector<T> vector, int bits) => vector >> bits;

    public static Vector<long> LowerLongs(Vector<int> vector) => Vector.WidenLower(vector);

    public static Vector<long> UpperLongs(Vector<int> vector) => Vector.WidenUpper(vector);

    public static Vector<double> LowerDoubles(Vector<float> vector) => Vector.WidenLower(vector);

    public static Vector<double> UpperDoubles(Vector<float> vector) => Vector.WidenUpper(vector);

    public static Vector<double> ToDoubles(Vector<long> vector) => Vector.ConvertToDouble(vector);

    public static Vector<int> NarrowLongs(Vector<long> lower, Vector<long> upper) => Vector.Narrow(lower, upper);

    public static Vector<long> UpperHalf(Vector<long> vector) => vector >> 32;

    /// <summary>A negative value is raised first, because division rounds toward zero and a shift rounds down.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<T> DivideByPowerOfTwo<T>(Vector<T> value, Vector<T> divisor, int bits) =>
        (value + (Vector.LessThan(value, Vector<T>.Zero) & (divisor - Vector<T>.One))) >> bits;

    /// <summary>Exact, because a double has more than enough bits for the quotient of two ints.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<int> DivideInts(Vector<int> value, double divisor) => Vector.Narrow(
        Vector.ConvertToInt64Native(Vector.ConvertToDouble(Vector.WidenLower(value)) / divisor),
        Vector.ConvertToInt64Native(Vector.ConvertToDouble(Vector.WidenUpper(value)) / divisor));

    /// <summary>The true sum, from the wrapped sum of the values and the sum of their upper halves.</summary>
    public static Int128 ExactTotal(Vector<long> wrapped, Vector<long> upperHalves)
    {
        Int128 total = 0;
        for (var lane = 0; lane < Vector<long>.Count; lane++)
        {
            total += ((Int128)upperHalves[lane] << 32) + (ulong)(wrapped[lane] - (upperHalves[lane] << 32));
        }

        return total;
    }
}
