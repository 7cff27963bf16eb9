using CsCheck;

namespace RddLinq.Tests.Compilation;

public sealed class CutoffTests
{
    private static readonly double[] Reals = [double.NaN, -0.0, 0, 1, 2.5, -7, 1e300];

    [Fact]
    public void Rows_dropped_before_a_top_k_are_never_among_its_rows() =>
        Gen.Select(Gen.Int[0, Reals.Length - 1].Select(index => Reals[index]).Array[0, 300], Gen.Int[0, 40], Gen.Int[1, 3]).SampleSeeded(100, sample =>
        {
            var (values, k, partitions) = sample;
            var rows = values
                .Select((value, i) => new { Real = value, Money = 1 + (i * 7 % 11 / 100_000m), Maybe = i % 4 == 0 ? (int?)null : int.MinValue + (i % 3), i })
                .ToArray();
            var query = rows.AsRdd(partitions);

            Assert.Equal(rows.OrderBy(r => r.Real).Take(k), query.OrderBy(r => r.Real).Take(k));
            Assert.Equal(rows.OrderByDescending(r => r.Real).ThenBy(r => -r.i).Skip(3).Take(k), query.OrderByDescending(r => r.Real).ThenBy(r => -r.i).Skip(3).Take(k));
            Assert.Equal(rows.OrderByDescending(r => r.Money).Take(k), query.OrderByDescending(r => r.Money).Take(k));
            Assert.Equal(rows.OrderBy(r => r.Maybe).Take(k), query.OrderBy(r => r.Maybe).Take(k));
        });
}
