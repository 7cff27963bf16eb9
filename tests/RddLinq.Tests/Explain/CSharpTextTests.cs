using System.Data.SqlTypes;
using System.Globalization;
using System.Linq.Expressions;
using System.Numerics;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Explain.CSharp;

namespace RddLinq.Tests.Explain;

public class CSharpTextTests
{
    private readonly int floor = 3;

    [Fact]
    public void Operators_get_only_the_parentheses_they_need()
    {
        PrintsAsWritten(r => (r.A + r.B) * r.A - (r.B - 1) + r.A % 2);
        PrintsAsWritten(r => (r.A > 1 || r.B < 2) && !(r.A == r.B) && (r.A & 1) == 0);
        PrintsAsWritten(r => -(-r.A) + ~r.B << 2);
        PrintsAsWritten(r => r.A > 0 ? "up" : r.A < 0 ? "down" : "flat");
        PrintsAsWritten(r => (r.Maybe ?? r.Maybe ?? 0) + 1);
        PrintsAsWritten(r => r.Tag is string && (r.Tag as int[])!.Length > 0, "r => r.Tag is string && (r.Tag as int[]).Length > 0");
        PrintsAsWritten(r => checked(r.A * r.B + 1));
    }

    [Fact]
    public void A_complement_is_told_from_a_negation_whatever_its_type()
    {
        PrintsAsWritten(r => ~new BigInteger(r.A));
        PrintsAsWritten(r => !new SqlBoolean(r.A));
        PrintsAsWritten(r => ~new SqlBoolean(r.A));
        PrintsAsWritten(r => !(r.Tag as bool?));
    }

    [Fact]
    public void Implicit_conversions_are_hidden_and_explicit_ones_shown()
    {
        int[] wanted = [2, 3];
        PrintsAsWritten(r => r.A * 1.5 + r.B);
        PrintsAsWritten(r => r.A * 1.50m);
        PrintsAsWritten(r => r.Maybe == r.A);
        PrintsAsWritten(r => r.Name + r.A);
        PrintsAsWritten(r => wanted.Contains(r.A));
        PrintsAsWritten(r => (byte)(r.A + 1) + (int)r.Tag);
        PrintsAsWritten(r => (double)r.A / r.B);
    }

    [Fact]
    public void Chars_and_enums_are_compared_with_their_literals()
    {
        PrintsAsWritten(r => r.Name[0] == '\'' || 'a' <= r.Name[1] || r.Name[0] != r.Name[1]);
        PrintsAsWritten(r => r.Day == DayOfWeek.Friday || r.Day > r.MaybeDay);
        PrintsAsWritten(r => r.MaybeDay == DayOfWeek.Monday || r.MaybeDay == null);
        PrintsAsWritten(r => (int)r.Day + 1);
    }

    [Fact]
    public void Calls_and_creation_read_as_in_the_source()
    {
        PrintsAsWritten(r => r.Items.Where(x => x > r.A).Select((x, i) => x * i).OfType<object>().Count());
        PrintsAsWritten(r => Math.Max(r.Items[0], r.Name.Split(' ').Length) + string.Empty);
        PrintsAsWritten(r => r.Name.Split(',').Select(int.Parse));
        PrintsAsWritten(r => Activator.CreateInstance(typeof(Row), r.A, r.Name));
        PrintsAsWritten(r => new { r.A, Sum = r.A + r.B, r, B = 1 + r.B });
        PrintsAsWritten(r => new Row { A = 1, Items = { 1, r.B } });
        PrintsAsWritten(r => new Dictionary<string, int?> { { "a", r.A } });
        PrintsAsWritten(r => new[] { r.A, 2 }[0] + new int[r.A, 2].Length);
        PrintsAsWritten(r => new ValueTuple<int, string>(r.A, r.Name), "r => (r.A, r.Name)");
    }

    [Fact]
    public void Captured_variables_and_range_variables_keep_their_names()
    {
        int limit = 5;
        foreach (int step in new[] { 1 })
        {
            PrintsAsWritten(r => r.A > limit + step + floor);
        }

        PrintsAsWritten(
            r => from x in r.Items let y = x + 1 let z = y * 2 select x + z,
            "r => r.Items.Select(x => new { x, y = x + 1 }).Select({ x, y } => new { x, y, z = y * 2 }).Select({ x, y, z } => x + z)");
    }

    [Fact]
    public void Trees_built_by_hand_are_compact_and_their_unnamed_variables_numbered()
    {
        ParameterExpression input = Expression.Parameter(typeof(int)), total = Expression.Variable(typeof(int));
        BlockExpression body = Expression.Block(
            [total],
            Expression.Assign(total, input),
            Expression.IfThen(Expression.LessThan(total, Expression.Constant(0)), Expression.AddAssign(total, input)),
            total);

        Assert.Equal("p0 => { int p1; p1 = p0; if (p1 < 0) { p1 += p0; } p1; }", Print(Expression.Lambda(body, input)));
    }

    [Fact]
    public void Extension_nodes_are_printed_by_the_caller_or_reduced()
    {
        Expression negated = Expression.Negate(new OnePlusTwo());

        Assert.Equal("-airport.Id", new ExpressionWriter(_ => "airport.Id").Write(negated));
        Assert.Equal("-(1 + 2)", Print(negated));
    }

    [Fact]
    public void Deep_and_shared_trees_are_cut()
    {
        Expression one = Expression.Constant(1);
        Expression deep = Enumerable.Range(0, 100_000).Aggregate(one, (tree, _) => Expression.Add(tree, one));
        Expression shared = Enumerable.Range(0, 60).Aggregate(one, (tree, _) => Expression.Add(tree, tree));

        Assert.StartsWith("... + ", Print(deep), StringComparison.Ordinal);
        Assert.EndsWith(" + ...", Print(shared), StringComparison.Ordinal);
    }

    [Fact]
    public void Literals_are_escaped_and_ignore_the_culture()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = ",";
        culture.NumberFormat.NegativeSign = "~";
        CultureInfo original = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        object?[] values =
        [
            null, "a\"\\\n\u0001", -1.5, 2.0, 0.5f, 7L, double.NaN, new DateOnly(1998, 9, 2), (DayOfWeek)9,
            FileShare.Read | FileShare.Delete, (1, "a"), Enumerable.Range(1, 20).ToArray(), new Row(),
        ];
        string[] printed = [.. values.Select(Literals.Of)];
        CultureInfo.CurrentCulture = original;

        Assert.Equal(
            [
                "null", """ "a\"\\\n\u0001" """.Trim(), "-1.5", "2.0", "0.5f", "7L", "double.NaN", "new DateOnly(1998, 9, 2)", "(DayOfWeek)9",
                "FileShare.Read | FileShare.Delete", "(1, \"a\")", "[1, 2, 3, 4, 5, 6, 7, 8, ...]", "<Row>",
            ],
            printed);
    }

    [Theory]
    [InlineData(typeof(int?[][,]), "int?[][,]")]
    [InlineData(typeof(Dictionary<string, List<(int, double)>>), "Dictionary<string, List<(int, double)>>")]
    [InlineData(typeof((int, int, int, int, int, int, int, long)), "(int, int, int, int, int, int, int, long)")]
    [InlineData(typeof(List<int>.Enumerator), "Enumerator")]
    public void Types_have_their_CSharp_names(Type type, string name) => Assert.Equal(name, TypeNames.Of(type));

    [Fact]
    public void An_anonymous_type_is_named_by_its_members() =>
        Assert.Equal("{ B, A }[]", TypeNames.Of(new[] { new { B = 1, A = "" } }.GetType()));

    private static void PrintsAsWritten<T>(Expression<Func<Row, T>> lambda, [CallerArgumentExpression(nameof(lambda))] string source = "") =>
        Assert.Equal(source, Print(lambda));

    private static string Print(Expression expression) => new ExpressionWriter(_ => null).Write(expression);

    private sealed class Row
    {
        public int A { get; init; }
        public int B { get; init; }
        public int? Maybe { get; init; }
        public string Name { get; init; } = "";
        public object Tag { get; init; } = "";
        public DayOfWeek Day { get; init; }
        public DayOfWeek? MaybeDay { get; init; }
        public List<int> Items { get; } = [];
    }

    private sealed class OnePlusTwo : Expression
    {
        public override ExpressionType NodeType => ExpressionType.Extension;
        public override Type Type => typeof(int);
        public override bool CanReduce => true;

        public override Expression Reduce() => Add(Constant(1), Constant(2));
    }
}
