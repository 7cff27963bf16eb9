namespace RddLinq.Tests.Rdd;

public sealed class SamplingTests : RddTest
{
    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 0.1)]
    [InlineData(false, 1)]
    [InlineData(true, 0.1)]
    [InlineData(true, 2.5)]
    public void A_sample_keeps_the_order_and_is_right_on_average(bool withReplacement, double fraction)
    {
        var sample = Numbers(20_000, 4).Sample(withReplacement, fraction, seed: 1).Collect();
        var slack = 4 * Math.Sqrt(20_000 * fraction * (withReplacement ? 1 : 1 - fraction));

        Assert.InRange(sample.Length, (20_000 * fraction) - slack, (20_000 * fraction) + slack);
        Assert.True(sample.Order().SequenceEqual(sample));
        Assert.Equal(withReplacement, sample.Distinct().Count() < sample.Length);
    }

    [Fact]
    public void A_large_fraction_does_not_underflow() => Assert.InRange(Numbers(10, 1).Sample(true, 2000, seed: 1).Count(), 19_400, 20_600);

    [Fact]
    public void A_seed_repeats_and_an_omitted_one_is_drawn_once()
    {
        var (rows, unseeded) = (Numbers(200, 2), Numbers(200, 2).Sample(false, 0.5));
        var halves = rows.Sample(false, 0.5, 1).Glom().Collect();

        Assert.Equal(unseeded.Collect(), unseeded.Collect());
        Assert.Equal(halves.SelectMany(half => half), rows.Sample(false, 0.5, 1));
        Assert.NotEqual(halves.SelectMany(half => half), rows.Sample(false, 0.5, 1 + (1L << 40)));
        Assert.NotEqual(halves[0], halves[1].Select(x => x - 100));
    }

    [Fact]
    public void A_split_is_disjoint_and_complete()
    {
        var pieces = Array.ConvertAll(Numbers(5000, 3).RandomSplit([3, 0, 1], seed: 5), piece => piece.Collect());

        Assert.Equal(Enumerable.Range(1, 5000), pieces.SelectMany(piece => piece).Order());
        Assert.Empty(pieces[1]);
        Assert.InRange(pieces[2].Length, 1130, 1370);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_key_is_sampled_at_its_own_rate(bool withReplacement)
    {
        var pairs = Numbers(3003, 4).KeyBy(x => x % 3);
        var rates = new Dictionary<int, double> { [0] = 0, [1] = 0.1, [2] = 1 };
        var (exact, rough) = (pairs.SampleByKeyExact(withReplacement, rates, 3).CountByKey(), pairs.SampleByKey(withReplacement, rates, 3).CountByKey());

        Assert.Equal((2, 101, 1001), (exact.Count, exact[1], exact[2]));
        Assert.Equal(2, rough.Count);
        Assert.InRange(rough[1], 60, 140);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TakeSample_favours_no_row_and_no_place(bool withReplacement)
    {
        var rows = Numbers(1, 1).Concat(Numbers(5, 2).Filter(x => x > 1));
        var samples = Enumerable.Range(0, 500).Select(seed => rows.TakeSample(withReplacement, 2, seed)).ToList();

        var counts = from place in Enumerable.Range(0, 2) from row in Enumerable.Range(1, 5) select samples.Count(sample => sample[place] == row);
        Assert.All(counts, count => Assert.InRange(count, 68, 132));
    }

    [Fact]
    public void TakeSample_of_more_than_there_is()
    {
        Assert.Equal([1, 2, 3], Numbers(3, 2).TakeSample(false, 10).Order());
        Assert.Equal(10, Numbers(3, 2).TakeSample(true, 10).Length);
        Assert.Empty(Numbers(0, 2).TakeSample(true, 10));
    }
}
