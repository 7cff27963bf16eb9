using System.Linq.Expressions;
using CsCheck;
using RddLinq.Tests.Linq.Chains;
using static System.Linq.Expressions.Expression;
using static RddLinq.Tests.Linq.Chains.Chain;

namespace RddLinq.Tests.Linq;

/// <summary>Random arithmetic gives the bits of the framework's, in vector loops and with inlined decimals.</summary>
public sealed class NumberTests
{
    private static readonly ExpressionType[] Comparisons =
        [ExpressionType.Equal, ExpressionType.NotEqual, ExpressionType.LessThan, ExpressionType.LessThanOrEqual, ExpressionType.GreaterThan, ExpressionType.GreaterThanOrEqual];

    private static readonly Type[] Primitives = [typeof(int), typeof(long), typeof(float), typeof(double)];

    [Fact]
    public void Ints() => Check(Gen.OneOf(Gen.Int[-20, 20], Gen.Int, Pick(int.MinValue, int.MaxValue)));

    [Fact]
    public void Longs() => Check(Gen.OneOf(Gen.Long[-20, 20], Gen.Long, Pick(long.MinValue, long.MaxValue)));

    [Fact]
    public void Floats() => Check(Gen.Frequency((30, Gen.Float[-20, 20]), (1, Pick(0f, -0f, float.NaN, float.NegativeInfinity))));

    [Fact]
    public void Doubles() => Check(Gen.Frequency((30, Gen.Double[-20, 20]), (1, Pick(0.0, -0.0, double.NaN, double.PositiveInfinity))));

    [Fact]
    public void A_sum_of_longs_may_be_negative()
    {
        long[] values = [-5, 2, long.MinValue + 3];
        Assert.Equal(long.MinValue, values.AsRdd().Sum());
        Assert.Equal([-1.5], values[..2].AsRdd().GroupBy(x => 0).Select(g => g.Average()));
        Assert.Throws<OverflowException>(() => values.AsRdd().Append(-1).Sum());
    }

    [Fact]
    public void Decimals()
    {
        var digits = Gen.OneOf(Gen.Int[0, 9], Gen.Int);
        var values = Gen.Select(digits, Gen.OneOf(Gen.Const(0), digits), Gen.Frequency((9, Gen.Const(0)), (1, digits)), Gen.Int[0, 3], Gen.Byte[0, 16],
            (low, middle, high, sign, scale) => new decimal(low, middle, high, sign == 0, scale));
        Expression<Func<(decimal A, decimal B), string>> results = x => $"{x.A + x.B} {x.A - x.B} {x.A < x.B} {x.A <= x.B} {x.A > x.B} {(decimal?)x.A >= x.B}";
        Expression<Func<(decimal A, decimal B), decimal>> product = x => x.A * x.B;
        var (expected, multiply) = (results.Compile(), product.Compile());
        Gen.Select(values, values).Where(pair => Math.Abs((double)pair.Item1 * (double)pair.Item2) < 1e26 && Math.Abs(pair.Item1) < 1e26m && Math.Abs(pair.Item2) < 1e26m)
            .Array[200].SampleSeeded(100, pairs =>
            {
                Assert.Equal(pairs.Select(expected), pairs.AsRdd().Select(results));
                Assert.Equal(pairs.Select(multiply).Select(decimal.GetBits), pairs.AsRdd().Select(product).AsEnumerable().Select(decimal.GetBits));
                Assert.Equal(decimal.GetBits(pairs.Sum(pair => pair.Item1)), decimal.GetBits(pairs.AsRdd(1).Sum(pair => pair.Item1)));
            });
    }

    /// <summary>One partition adds in LINQ's order, so even floating-point sums must agree.</summary>
    private static void Check<T>(Gen<T> values)
    {
        var (x, vectorized) = (Parameter(typeof(T), "x"), 0);
        var cases = Gen.Select(values.Array[0, 150], Test(x, 2), Pick(Primitives).SelectMany(type => Number(x, type, 3)), Pick("Sum", "Average", "Min", "Max", "Count"));
        cases.SampleSeeded(60, sample =>
        {
            var (rows, test, value, aggregate) = sample;
            var source = Parameter(typeof(IQueryable<T>), "q");
            var mapped = Call(typeof(Queryable), "Select", [typeof(T), value.Type], Call(typeof(Queryable), "Where", [typeof(T)], source, Lambda(test, x)), Lambda(value, x));
            var total = Call(typeof(Queryable), aggregate, aggregate is "Sum" or "Average" ? null : [value.Type], mapped);
            var expected = Outcome.Of(() => Lambda<Func<IQueryable<T>, object>>(Convert(total, typeof(object)), source).Compile()(rows.AsQueryable()));
            var query = rows.AsRdd(1);
            var tree = RddLinq.Execution.Expressions.Trees.Replace(total, source, query.Expression);
            var actual = Outcome.Of(() => query.Provider.Execute(tree));
            vectorized += RddLinq.Explain.Explainer.Explain(RddContext.Default, tree, ExplainMode.Physical, ExplainFormat.Text).Contains("vectorized") ? 1 : 0;

            // A total that overflows only midway need not throw.
            Assert.True(
                expected.IsSameAs(actual) || (expected.Error is OverflowException && FitsInTheEnd(query, mapped, source, actual, aggregate)),
                $"{total} of {string.Join(", ", rows)}\nLINQ:    {expected}\nRddLinq: {actual}\n{actual.Error}");
        });
        Assert.True(vectorized >= 10 || !System.Numerics.Vector.IsHardwareAccelerated, $"Only {vectorized} loops were vectorized.");
    }

    private static bool FitsInTheEnd(IQueryable query, Expression mapped, ParameterExpression source, Outcome actual, string aggregate)
    {
        var values = query.Provider.CreateQuery(RddLinq.Execution.Expressions.Trees.Replace(mapped, source, query.Expression))
            .Cast<object>().AsEnumerable().Select(System.Convert.ToDecimal).ToList();
        return actual.Answer == Outcome.Of(() => aggregate == "Sum" ? values.Sum() : (object)((double)(long)values.Sum() / values.Count)).Answer;
    }

    private static Gen<Expression> Test(Expression x, int depth)
    {
        var comparison = Pick(Primitives).SelectMany(type =>
            Gen.Select(Pick(Comparisons), Number(x, type, depth), Number(x, type, depth - 1), Expression (kind, a, b) => MakeBinary(kind, a, b)));
        return depth <= 1 ? comparison : Gen.OneOf(
            comparison,
            Gen.Select(Pick(ExpressionType.AndAlso, ExpressionType.OrElse, ExpressionType.ExclusiveOr), comparison,
                Test(x, depth - 1), Expression (kind, a, b) => MakeBinary(kind, a, Not(b))));
    }

    private static Gen<Expression> Number(Expression x, Type type, int depth) => Gen.Int[0, depth <= 0 ? 2 : 9].SelectMany(choice =>
    {
        var isInteger = type == typeof(int) || type == typeof(long);
        Gen<Expression> Literal(params int[] values) => Pick(values).Select(Expression (value) => Constant(System.Convert.ChangeType(value, type, null)));
        Gen<Expression> Binary(Gen<Expression> right, params ExpressionType[] kinds) =>
            Gen.Select(Pick(kinds), Number(x, type, depth - 1), right, Expression (kind, a, b) => MakeBinary(kind, a, b));
        return choice switch
        {
            // A narrowing conversion has no vector form, so a literal stands in for it.
            0 or 1 when type == x.Type || type == typeof(double) || (isInteger && x.Type != typeof(float) && x.Type != typeof(double)) => Gen.Const<Expression>(Convert(x, type)),
            <= 2 => Literal(-3, 0, 1, 7, int.MaxValue),
            3 => Number(x, type, depth - 1).Select(Expression (value) => Negate(value)),
            4 => Gen.Select(Test(x, 1), Number(x, type, depth - 1), Number(x, type, depth - 1), Expression (test, a, b) => Condition(test, a, b)),
            5 => isInteger ? Binary(Literal(1, 2, 3, 8, 1000), ExpressionType.Divide, ExpressionType.Modulo) : Binary(Number(x, type, depth - 1), ExpressionType.Divide),
            6 when isInteger => Binary(Pick(1, 31, 33, 65).Select(Expression (bits) => Constant(bits)), ExpressionType.LeftShift, ExpressionType.RightShift),
            7 when isInteger => Binary(Number(x, type, depth - 1), ExpressionType.And, ExpressionType.Or, ExpressionType.ExclusiveOr),
            _ => Binary(Number(x, type, depth - 1), ExpressionType.Add, ExpressionType.Subtract, ExpressionType.Multiply),
        };
    });
}
