using System.Globalization;
using System.Linq.Expressions;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using RddLinq.Cluster.Driver;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Cluster.Tests;

/// <summary>The wire format by itself, written and read in one process.</summary>
public sealed class ShippingTests : IDisposable
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new JsonStringEnumConverter() },
    };

    private readonly MemoryStream log = new();
    private readonly int factor = 7;

    private delegate int ByReference(ref int value);

    private int Factor => factor;

    public static TheoryData<LambdaExpression> Trees() =>
    [
        (int? x, string s) => (x + 1 ?? -s.Length) > 2 && !(s == "a" || (object)s == (object)"b") ? checked((long)x.Value) : 0L,
        (object o) => new { Is = o is string, As = o as Uri, Items = new[] { 1, 2 }[0], Grid = (new int[2, 3])[1, 1] },
        (List<int> l) => new Holder { Value = l[0], Inner = { Value = 2 }, Items = { 1, 2 } },
        (int[] a) => new Dictionary<string, decimal> { { "a", 1.50m } }.Count + a.Where(x => x > a.Length).Select(Math.Abs).Sum(),
        (Func<int, DateTime> f) => f(1) - new DateTime() < TimeSpan.Zero && typeof(List<>) != typeof(int[,]),
        (Overloads<int> o) => o.Generic(1) + o.Pick(1) + Overloads<string>.Count,
        (IQueryable<int> q) => q.Count(x => x > 1),
        Statements(),
    ];

    public void Dispose() => log.Dispose();

    [Theory]
    [MemberData(nameof(Trees), DisableDiscoveryEnumeration = true)]
    public void Trees_arrive_node_for_node(LambdaExpression tree)
    {
        var copy = Ship(tree);
        Assert.NotSame(tree, copy);
        Assert.Equal(tree.ToString(), copy.ToString());
        Assert.Equal(ShapeWriter.Of(tree), ShapeWriter.Of(copy));
    }

    [Fact]
    public void A_lambda_takes_only_the_variables_that_it_uses()
    {
        var (offset, stream) = (3, log);
        Action other = () => stream.WriteByte((byte)offset);
        foreach (var scale in new[] { 10 })
        {
            int Local(int x) => x * scale;
            IEnumerable<int> Iterate(int x)
            {
                yield return x + offset;
            }

            Assert.Equal(23, Ship<Func<int, int>>(x => Local(x) + offset)(2));
            Assert.Equal([5], Ship<Func<int, IEnumerable<int>>>(Iterate)(2));
            Assert.Equal(9, Ship<Func<int[], int>>(items => items.Sum(x => x + offset))([1, 2]));
            Assert.Equal(24, Ship<Func<int, int>>(x => offset + Factor + Times(x))(2));
        }

        Assert.Equal(14, Ship<Func<int, int>>(x => x * factor)(2));
        other();
    }

    [Fact]
    public void Recursive_lambdas_and_method_groups_arrive()
    {
        Func<int, int> factorial = null;
        factorial = n => n < 2 ? 1 : n * factorial(n - 1);
        Assert.Equal(120, Ship(factorial)(5));
        Assert.Equal(4, Ship<Func<int, int>>(Math.Abs)(-4));
        Assert.True(Ship<Func<string, bool>>(new HashSet<string>(["a"], StringComparer.OrdinalIgnoreCase).Contains)("A"));
        Assert.True(Ship<Func<string, bool>>(new Regex("^a+$", RegexOptions.IgnoreCase).IsMatch)("aA"));
        Assert.Equal("12", Ship<Func<string>>(12.ToString)());
    }

    [Fact]
    public void A_refusal_names_the_variable_and_the_path()
    {
        var settings = new Holder { Tag = log };
        Assert.Matches("'settings'.*MemoryStream.*Holder.Tag", Refusal(() => settings.Value));
        Assert.Matches("'this'.*MemoryStream", Refusal(() => GetHashCode()));
        Assert.Contains("'log'", Refusal(() => (int)log.Length), StringComparison.Ordinal);

        var compiled = Lambda<Func<int>>(Constant(1)).Compile();
        Assert.Matches("'compiled'.*compiled at run time", Refusal(() => compiled()));
    }

    [Fact]
    public void A_lambda_that_assigns_a_captured_variable_is_refused()
    {
        var (total, calls) = (0, 0);
        Assert.Matches("assigns.*'total'.*accumulator", Refusal(() => total += 1));
        Assert.Matches("assigns.*'calls'", Refusal(() => Interlocked.Increment(ref calls)));
        Assert.Matches("assigns.*'total'", Refusal(() => int.TryParse("1", out total) ? 1 : 0));
        Assert.Matches("assigns.*'calls'", Refusal(() => Divide(out calls, 7, 2)));
        Assert.Equal(0, Ship(() => total + calls)());
        Assert.Equal(1, Ship(() => total.TryFormat(new char[1], out var length, provider: null) ? length : 0)());
    }

    [Fact]
    public void An_exception_arrives_without_what_cannot_travel()
    {
        var cause = new ArgumentOutOfRangeException("count", 5, "Too many.");
        var thrown = Record.Exception(void () => throw new OrderException(42, log, cause) { Data = { ["row"] = 7, ["log"] = log } });
        var copy = Assert.IsType<OrderException>(Assert.Single(Ship(new AggregateException(thrown)).InnerExceptions));
        Assert.Equal((42, null, thrown.Message, thrown.HResult), (copy.Order, copy.Log, copy.Message, copy.HResult));
        Assert.Equal(thrown.InnerException.Message, Assert.IsType<ArgumentOutOfRangeException>(copy.InnerException).Message);
        Assert.Equal((7, "System.IO.MemoryStream"), (copy.Data["row"], copy.Data["log"]));
        Assert.StartsWith(thrown.StackTrace, copy.StackTrace, StringComparison.Ordinal);
    }

    [Fact]
    public void Cultures_and_code_pages_keep_their_settings()
    {
        var culture = new CultureInfo("sv-SE") { NumberFormat = { NumberDecimalSeparator = "#" }, DateTimeFormat = { ShortDatePattern = "dd+MM" } };
        Assert.Equal("1#5 03+02", string.Format(Ship(culture), "{0} {1:d}", 1.5, new DateTime(2001, 2, 3)));
        Assert.Equal("1#5", 1.5.ToString(Ship(CultureInfo.ReadOnly(culture))));
        Assert.True(Ship(StringComparer.Create(culture, ignoreCase: true)).Compare("ä", "Z") > 0);
        Assert.Equal("€", Ship(CodePagesEncodingProvider.Instance.GetEncoding(1252)).GetString([0x80]));
    }

    [Fact]
    public void Json_options_that_have_been_used_arrive()
    {
        var row = new { WeekDay = DayOfWeek.Friday, CityName = "Köln" };
        Assert.Equal(JsonSerializer.Serialize(row, Json), JsonSerializer.Serialize(row, Ship(Json)));
        Assert.Equal("""{"week_day":"Friday","city_name":"Köln"}""", JsonSerializer.Serialize(row, Ship(Json)));
    }

    private static T Ship<T>(T value)
    {
        var policy = new Outbox().Policy;
        return policy.Decode<T>(policy.Encode(value).Bytes);
    }

    private static string Refusal(Func<int> function) => Assert.Throws<NotSupportedException>(() => Ship(function)).Message;

    private static Expression<ByReference> Statements()
    {
        var (value, i, error) = (Parameter(typeof(int).MakeByRefType(), "value"), Variable(typeof(int), "i"), Variable(typeof(ArithmeticException), "error"));
        var (done, again, items) = (Label(typeof(int), "done"), Label("again"), NewArrayBounds(typeof(int), Constant(1)));
        var step = Switch(PostIncrementAssign(i), Empty(), SwitchCase(Continue(again), Constant(1), Constant(2)), SwitchCase(Break(done, value), Constant(3)));
        var guarded = TryCatchFinally(Block(AddAssign(value, ArrayAccess(items, i)), step), Empty(), Catch(error, Rethrow(), TypeEqual(error, typeof(OverflowException))));
        return Lambda<ByReference>(Block([i], Label(Label("start")), Loop(guarded, done, again)), value);
    }

    private static int Divide(out int remainder, int a, int b) => Math.DivRem(a, b, out remainder);

    private int Times(int x) => x * factor;

    private sealed class Holder
    {
        public int Value { get; set; }

        public object Tag { get; set; }

        public Holder Inner { get; set; }

        public List<int> Items { get; } = [];
    }

    private sealed class Overloads<T>(int seed)
    {
        public static int Count => 1;

        public int Pick(T value) => seed + value.GetHashCode();

        public int Pick(int value) => seed + value;

        public int Generic<TOther>(TOther value) => seed + value.GetHashCode();
    }

    private sealed class OrderException(int order, Stream log, Exception cause) : Exception("Bad order.", cause)
    {
        public int Order => order;

        public Stream Log => log;
    }
}
