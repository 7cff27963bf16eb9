using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace RddLinq.Tpch;

/// <summary>Takes a row of any type apart, so that rows from different engines can be compared.</summary>
public static class Cells
{
    private static readonly ConcurrentDictionary<Type, Func<object, object?[]>> Readers = new();

    /// <summary>A tuple's items, an object's properties, or a single value by itself.</summary>
    public static object?[] Of(object? row) => row switch
    {
        object?[] cells => cells,
        null or string or IFormattable => [row],
        ITuple tuple => [.. Enumerable.Range(0, tuple.Length).Select(index => tuple[index])],
        _ => Readers.GetOrAdd(row.GetType(), CompileReader)(row),
    };

    /// <summary>A type's properties in the order of their declaration.</summary>
    public static IEnumerable<PropertyInfo> Columns(Type type) => type.GetProperties().OrderBy(property => property.MetadataToken);

    private static Func<object, object?[]> CompileReader(Type type)
    {
        ParameterExpression row = Expression.Parameter(typeof(object));
        IEnumerable<Expression> cells = Columns(type)
            .Select(column => Expression.Convert(Expression.Property(Expression.Convert(row, type), column), typeof(object)));
        return Expression.Lambda<Func<object, object?[]>>(Expression.NewArrayInit(typeof(object), cells), row).Compile();
    }
}
