using RddLinq.Benchmarks.Harness;

namespace RddLinq.Tests.Benchmarks;

/// <summary>The benchmarks' figures count only if their check of the answers can tell right from wrong.</summary>
public class AnswerTests
{
    private static readonly Answer Reference = Answer.Of(new[] { ("a", 1, 0.3), ("b", 2, 5.0) });

    [Fact]
    public void Row_types_integer_widths_and_rounding_do_not_matter() => Assert.True(Reference.Agrees(
        Answer.Of(new[] { new { Key = "a", Count = 1L, Sum = 0.300000000000001m }, new { Key = "b", Count = 2L, Sum = 5m } }), ordered: true));

    [Fact]
    public void Order_matters_only_when_asked()
    {
        var reversed = Answer.Of(new[] { ("b", 2, 5.0), ("a", 1, 0.3) });

        Assert.True(Reference.Agrees(reversed, ordered: false));
        Assert.False(Reference.Agrees(reversed, ordered: true));
    }

    [Theory]
    [InlineData("c", 1, 0.3, 5.0)]
    [InlineData("a", 3, 0.3, 5.0)]
    [InlineData("a", 1, 0.300001, 5.0)]
    [InlineData("a", 1, 5.0, 0.3)]
    [InlineData("a", 1, double.NaN, 5.0)]
    public void A_wrong_cell_is_noticed(string key, int count, double first, double second) =>
        Assert.False(Reference.Agrees(Answer.Of(new[] { (key, count, first), ("b", 2, second) }), ordered: false));
}
