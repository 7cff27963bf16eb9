using System.Collections;
using System.Collections.Immutable;
using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Tests.Linq;

/// <summary>Trees that no compiler writes, and inputs that are not queries.</summary>
public sealed class TreeTests : LinqTest
{
    private static readonly int[] Numbers = [4, 1, 3, 2, 4];
    private static readonly ParameterExpression X = Parameter(typeof(int), "x");

    [Fact]
    public void Lambdas_may_hold_statements()
    {
        var (total, done) = (Variable(typeof(int), "total"), Label(typeof(int)));
        Expression[] bodies =
        [
            Block([total], Assign(total, Constant(0)), Loop(IfThenElse(GreaterThan(X, Constant(0)), AddAssign(total, PostDecrementAssign(X)), Break(done, total)), done)),
            TryCatch(Divide(Constant(6), Subtract(X, Constant(3))), Catch(typeof(DivideByZeroException), Constant(-1))),
            Switch(X, Constant(0), SwitchCase(Constant(10), Constant(1), Constant(2))),
            Block(IfThen(Equal(X, Constant(4)), Return(done, Constant(40))), Label(done, X)),
            Invoke(Lambda(Add(X, X), X), Negate(X)),
        ];
        Assert.All(bodies, body =>
        {
            // The same lambda, parameter and labels, twice in one loop and once as a key.
            var lambda = Lambda<Func<int, int>>(body, X);
            Agrees(open => open.Rows(Numbers).Select(lambda).Select(lambda).OrderBy(lambda));
            Agrees(open => open.Rows(Numbers).GroupBy(lambda).Where(g => g.Key != 1).Select(g => g.AsQueryable().Sum(lambda)));
        });
    }

    [Fact]
    public void Operators_may_be_called_through_the_provider_with_computed_arguments()
    {
        static MethodCallExpression Operator(string name, params Expression[] arguments) => Call(typeof(Queryable), name, [typeof(int)], arguments);
        Expression<Func<int, bool>> isLarge = x => x > 1;
        Expression Rows(IQueryable source) => Operator("Take", Operator("Where", Operator("Where", source.Expression, isLarge), Constant(isLarge)), Add(Constant(1), Constant(2)));

        var source = Rdd.Parallelize(Numbers);
        Assert.Equal([4, 3, 2], source.Provider.CreateQuery(Rows(source)).Cast<int>());
        Assert.Equal([4, 3, 2], source.Provider.Execute<IEnumerable<int>>(Rows(source)));
        Assert.Equal(3, source.Provider.Execute(Operator("Count", Rows(source))));
        Assert.Equal(8, source.Provider.Execute<int>(Operator("Count", Operator("Concat", Convert(Rows(source), typeof(IQueryable<int>)), Constant(Numbers)))));
        Assert.Equal(4, source.Provider.Execute<int>(Add(Operator("Count", Rows(source)), Constant(1))));
    }

    [Fact]
    public void A_lambda_may_use_a_captured_tree_or_delegate()
    {
        Expression<Func<int, bool>> isEven = y => y % 2 == 0;
        Func<int, int> twice = y => y * 2;
        Agrees(open =>
        {
            var others = open.Rows(2, 3, 8);
            return open.Rows(Numbers).Where(x => others.Where(isEven).Contains(twice(x)) || isEven.Compile()(x + 1));
        });
    }

    [Fact]
    public void A_sorted_subquery_with_a_name_may_be_sorted_further() => Agrees(open =>
    {
        var others = open.Rows(Numbers);
        return from x in open.Rows(1, 2) let sorted = others.OrderBy(y => y % 2) select sorted.ThenBy(y => y).ElementAt(x);
    });

    [Fact]
    public void A_method_of_a_struct_changes_only_the_copy_that_it_is_called_on()
    {
        Agrees(open => open.Rows(Numbers).Select(x => new Tally { Value = x }).Where(tally => tally.Raise()).Select(tally => tally.Raise() ? tally.Value : 0));
        Agrees(open => from x in open.Rows(Numbers) let tally = new Tally { Value = x } where tally.Raise() select tally.Value);
    }

    [Fact]
    public void The_second_input_may_be_any_collection()
    {
        int[] values = [2, 4, 9];
        IEnumerable<int>[] inputs =
        [
            values, values.ToList(), values.ToHashSet(), ImmutableArray.Create(values), new LinkedList<int>(values), new ArraySegment<int>(values, 1, 2), Lazily(values),
            Enumerable.Range(2, 3), values.AsQueryable().Where(x => x > 2), new SortedSet<int>([0, 1], Chains.ModuloThree.Instance),
            Unoptimized.Parallelize(values).Select(x => x + 1),
        ];
        Assert.All(inputs, other =>
        {
            var rows = Rdd.Parallelize(Numbers, 2);
            Assert.Equal(Numbers.Join(other, x => x, y => y, (x, y) => x + y), rows.Join(other, x => x, y => y, (x, y) => x + y));
            Assert.Equal(Numbers.Except(other).Concat(other).Zip(other), rows.Except(other).Concat(other).Zip(other));
            Assert.Equal(Numbers.Where(x => other.Contains(x)), rows.Where(x => other.Contains(x)));
        });
    }

    [Fact]
    public void Rows_may_be_seen_as_a_base_type()
    {
        string[] words = ["b", "a"];
        Agrees(open => open.Rows<object>(1, "a").Union(words).Concat(open.Rows(words)));
        Agrees(open => ((IQueryable<object>)open.Rows(words)).Append(new object()).Reverse());
        Agrees(open => open.Rows(new ArrayList { 1, "a", null }.Cast<object>()).OfType<int?>());
    }

    [Fact]
    public void A_value_that_Queryable_refuses_to_append_can_be_concatenated()
    {
        int?[] some = [1];
        Assert.Throws<ArgumentException>(() => some.AsQueryable().Append(null));
        Assert.Throws<ArgumentException>(() => some.AsQueryable().Prepend(2));
        Assert.Throws<ArgumentException>(() => some.AsQueryable().Aggregate((int?)0, (total, x) => total + x));
        Assert.Equal([1, null, 2], Rdd.Parallelize(some).Concat([null]).Concat([2]));
    }

    [Fact]
    public void A_query_reads_its_collection_anew_each_time()
    {
        List<int> rows = [1];
        var query = Rdd.Parallelize(rows).Select(x => x * 2);
        Assert.Equal([2], query);
        rows.AddRange(Enumerable.Range(2, 99));
        Assert.Equal(100 * 101, query.Sum());
    }

    [Fact]
    public void A_method_that_only_shares_an_operator_s_name_is_not_taken_for_it() =>
        Agrees(open => open.Rows(Numbers).GroupBy(x => x % 2).Select(g => Count(g)));

    [Fact]
    public void Bad_arguments_are_named()
    {
        var rows = Rdd.Parallelize(Numbers);
        Assert.Throws<ArgumentNullException>("rows", () => ((int[])null).AsRdd());
        Assert.Throws<ArgumentNullException>("rows", () => Rdd.FromAsync<int>(null));
        Assert.Throws<ArgumentOutOfRangeException>("partitions", () => Numbers.AsRdd(0));
        Assert.Throws<ArgumentOutOfRangeException>("step", () => Rdd.Range(0, 1, 0));
        Assert.Throws<ArgumentOutOfRangeException>("end", () => Rdd.Range(long.MinValue, long.MaxValue));
        Assert.Throws<ArgumentOutOfRangeException>("size", () => rows.Chunk(0).ToList());
        Assert.Throws<ArgumentOutOfRangeException>("index", () => rows.ElementAt(5));
        Assert.Throws<ArgumentOutOfRangeException>("Parallelism", () => new RddContext(new RddOptions { Parallelism = 0 }));
        Assert.Throws<ArgumentNullException>("source", () => ((IQueryable<int>)null).Collect());
        Assert.Throws<ArgumentNullException>("terminal", () => { _ = rows.ExecuteAsync<int, int>(null); });
        Assert.Throws<ArgumentException>("expression", () => rows.Provider.CreateQuery(Constant(1)));
        Assert.Contains("AsRdd()", Assert.Throws<InvalidOperationException>(() => Numbers.AsQueryable().Collect()).Message);
        Assert.Contains("ThenBy must directly follow", Assert.Throws<InvalidOperationException>(() => ((IOrderedQueryable<int>)rows).ThenBy(x => x).ToList()).Message);

        Rdd.Dispose();
        Assert.Throws<ObjectDisposedException>(() => rows.Count());
    }

    private static int Count<T>(IEnumerable<T> rows) => -rows.Count();

    private struct Tally
    {
        public int Value { get; set; }

        public bool Raise() => ++Value > 0;
    }
}
