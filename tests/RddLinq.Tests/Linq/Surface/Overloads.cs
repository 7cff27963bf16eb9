using System.Linq.Expressions;
using System.Reflection;

namespace RddLinq.Tests.Linq.Surface;

/// <summary>Arguments for every overload of <see cref="Queryable"/>, chosen by each parameter's type and name.</summary>
internal static class Overloads
{
    /// <summary>Where several fit a type, a parameter takes the one that its position picks, so that mixing two up shows.</summary>
    private static readonly LambdaExpression[] Lambdas =
    [
        Of((int x) => x % 4), Of((int x) => (x * 3) % 5), Of((int x) => x > 2), Of((int x, int i) => (x + i) % 5 != 4),
        Of((int a, int b) => (a * 3) - b), Of((int x) => Enumerable.Range(x, x % 3)), Of((int x, int i) => Enumerable.Repeat(x, i % 3)),
        Of((int key, IEnumerable<int> rows) => rows.Aggregate(key, (a, b) => (a * 2) + b)),
        Of((int x) => x == 3 ? null : (int?)x), Of((int x) => (long)x << 32), Of((int x) => x == 3 ? null : (long?)x),
        Of((int x) => x / 4f), Of((int x) => x == 3 ? null : (float?)x),
        Of((int x) => x / 4d), Of((int x) => x == 3 ? null : (double?)x), Of((int x) => x / 8m), Of((int x) => x == 3 ? null : (decimal?)x),

        Of((string s) => s == "" ? null : s), Of((string s) => s == "c" ? "A" : s ?? "b"), Of((string s) => s != null && s != "a"), Of((string s, int i) => s != "A" || i < 3),
        Of((string a, string b) => a + "," + b), Of((string s, int i) => s + i), Of((string s) => (s + ";x").Split(';', StringSplitOptions.RemoveEmptyEntries).AsEnumerable()),
        Of((string s, int i) => Enumerable.Repeat(s, i % 3)), Of((string key, IEnumerable<string> rows) => key + ":" + string.Join("|", rows)),
    ];

    private static readonly object[] Sequences =
    [
        new[] { 3, 5, 1, 3, 8, 0, 4, 5, 9, 2, 7 }, new[] { 5, 6, 3, 3, 0, 12 }, new[] { "b", "B", null, "a", "A", "", "c", "b", null, "é" }, new[] { "B", null, "a", "d", "a" },
        new int?[] { 3, null, -1 }, new[] { 1L << 40, 3 }, new long?[] { null, 1L << 40, 3 }, new[] { 0.5f, -2 }, new float?[] { 0.5f, null, 2 },
        new[] { 0.25, -2, 8 }, new double?[] { 0.25, null, double.NaN }, new[] { 1.10m, 2.5m }, new decimal?[] { 1.10m, null, 3 },
    ];

    public static IReadOnlyDictionary<string, MethodInfo> All { get; } = typeof(Queryable).GetMethods(BindingFlags.Public | BindingFlags.Static).ToDictionary(method =>
        $"{method.Name}<{method.GetGenericArguments().Length}>"
        + $"({string.Join(", ", method.GetParameters().Select(parameter => $"{Short(parameter.ParameterType)} {parameter.Name}"))})");

    /// <summary>The method over a value type and over a reference type. Sums and averages take their selectors over numbers only.</summary>
    public static IEnumerable<MethodInfo> Instances(MethodInfo method) => !method.IsGenericMethod ? [method]
        : (method.Name is nameof(Queryable.Sum) or nameof(Queryable.Average) ? new[] { typeof(int) } : [typeof(int), typeof(string)])
            .Select(type => method.MakeGenericMethod([.. method.GetGenericArguments().Select(_ => type)]));

    /// <summary>The calls to try: every combination of the values that are known for the parameters.</summary>
    public static List<MethodCallExpression> Calls(MethodInfo method, Func<Array, IQueryable> open)
    {
        var definition = method.IsGenericMethod ? method.GetGenericMethodDefinition() : method;
        IEnumerable<Expression[]> lists = [[]];
        foreach (var (parameter, declared) in method.GetParameters().Zip(definition.GetParameters()))
        {
            var values = Arguments(parameter, declared.ParameterType.IsGenericParameter, open);
            Assert.True(values.Length > 0, $"No case has a value for '{parameter.Name}' of {method}.");
            lists = from list in lists from value in values select (Expression[])[.. list, value];
        }

        return [.. lists.Select(arguments => Expression.Call(method, arguments))];
    }

    private static string Short(Type type) => type.IsGenericType ? $"{type.Name.Split('`')[0]}<{string.Join(",", type.GenericTypeArguments.Select(Short))}>" : type.Name;

    private static LambdaExpression Of(LambdaExpression lambda) => lambda;

    private static Expression[] Arguments(ParameterInfo parameter, bool isRowValue, Func<Array, IQueryable> open)
    {
        var type = parameter.ParameterType;
        Expression[] Constants(params object[] values) =>
            [.. values.Where(value => value is null || type.IsInstanceOfType(value)).Select(value => Expression.Constant(value, type))];
        if (isRowValue)
        {
            return Constants(5, 42, "A", "none");
        }

        if (typeof(LambdaExpression).IsAssignableFrom(type))
        {
            return Lambdas.Where(type.IsInstanceOfType).ToList() is [_, ..] fitting ? [Expression.Quote(fitting[parameter.Position % fitting.Count])] : [];
        }

        if (typeof(System.Collections.IEnumerable).IsAssignableFrom(type))
        {
            var element = type.GenericTypeArguments.FirstOrDefault() ?? typeof(string);
            var arrays = Sequences.Cast<Array>().Where(array => array.GetType().GetElementType() == element).ToList();
            return arrays.Count == 0 ? []
                : parameter.Position == 0 ? [.. new[] { arrays[0].Length, 1, 0 }.Select(count => Source(open(Prefix(arrays[0], count)), type))]
                : [Expression.Constant(arrays[^1], type), open(arrays[0]).Expression];
        }

        return parameter.Name switch
        {
            "comparer" or "keyComparer" => Constants(null, Chains.ModuloThree.Instance, StringComparer.OrdinalIgnoreCase),
            "count" or "index" => Constants(-1, 0, 3, 99, (Index)2, ^0, ^1, ^4, ^99),
            "size" => Constants(0, 1, 4),
            "range" => Constants(1..4, 4..1, 2..^3, ^5..8, ^5..^2, ^2..^5, ^99..99, 0..^0),
            _ => [],
        };
    }

    private static Array Prefix(Array rows, int count)
    {
        var prefix = Array.CreateInstanceFromArrayType(rows.GetType(), count);
        Array.Copy(rows, prefix, count);
        return prefix;
    }

    private static Expression Source(IQueryable rows, Type parameter) => !typeof(IOrderedQueryable).IsAssignableFrom(parameter) ? rows.Expression
        : rows is IQueryable<int> numbers ? numbers.OrderBy(x => x > 3).Expression
        : ((IQueryable<string>)rows).OrderBy(s => s == "c").Expression;
}
