using RddLinq;
using Xunit;

namespace PlanSnapshots;

/// <summary>
/// Verify compares each plan with the .verified.txt file beside this one. When an edit changes a plan, the test fails and leaves a
/// .received.txt file; read the difference, and rename that file to accept it.
/// </summary>
public sealed class ReportTests
{
    private static readonly Customer[] Customers = [new(1, "Ada", "UK"), new(2, "Grace", "US"), new(3, "Alan", "UK")];
    private static readonly Order[] Orders = [new(1, 2025, 10m), new(3, 2025, 25m), new(2, 2025, 99m), new(1, 2024, 40m), new(1, 2025, 5m)];

    private static IQueryable<Revenue> Query => Reports.BestCustomers(Orders.AsRdd(), Customers.AsRdd(), "UK", 2025);

    /// <summary>The filters run before the join, the groups are never built, and only ten rows are kept in order.</summary>
    [Fact]
    public Task OptimizedPlan() => Verify(Query.Explain(ExplainMode.Optimized));

    [Fact]
    public Task PhysicalPlan() => Verify(Query.Explain());

    [Fact]
    public void Answer() => Assert.Equal([new("Alan", 25m), new("Ada", 15m)], Query.ToList());
}
