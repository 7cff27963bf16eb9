using RddLinq.Tpch.Generation;

namespace RddLinq.Tests.Tpch;

public class TpchGeneratorTests
{
    private readonly TpchGenerator data = new(0.005);

    [Fact]
    public void The_seed_decides_the_rows()
    {
        Assert.Equal(data.Customers(), new TpchGenerator(0.005).Customers());
        Assert.NotEqual(data.Customers(), new TpchGenerator(0.005, seed: 2).Customers());
    }

    [Fact]
    public void Tables_have_the_specified_sizes()
    {
        int[] sizes =
        [
            data.Regions().Count(), data.Nations().Count(), data.Suppliers().Count(), data.Customers().Count(),
            data.Parts().Count(), data.PartSuppliers().Count(), data.Orders().Count(),
        ];

        Assert.Equal([5, 25, 50, 750, 1_000, 4_000, 7_500], sizes);
        Assert.InRange(data.LineItems().Count(), 29_000, 31_000);
    }

    [Fact]
    public void Keys_refer_to_rows_and_a_third_of_the_customers_never_order()
    {
        Assert.Equal(data.Orders().Select(o => o.OrderKey), data.LineItems().Select(l => l.OrderKey).Distinct());
        Assert.Empty(data.LineItems().Select(l => (l.PartKey, l.SupplierKey)).Except(data.PartSuppliers().Select(ps => (ps.PartKey, ps.SupplierKey))));
        Assert.Equal(Enumerable.Range(1, 750).Where(key => key % 3 != 0), data.Orders().Select(o => o.CustomerKey).Distinct().Order());
    }
}
