namespace RddLinq.Tests.Linq.Optimizer;

public sealed record Customer(int Id, string Name, string City);

public sealed record Order(int Id, int CustomerId, int ProductId, decimal Price, int Quantity);

public sealed record Product(int Id, string Kind);

/// <summary>Three tables, with customers who have no orders and orders that have no customer.</summary>
/// <param name="orders">How many orders there are.</param>
public sealed class Shop(Opener open, int orders = 300)
{
    public static readonly Customer[] CustomerArray = [.. Enumerable.Range(0, 40).Select(i => new Customer(i * 7 % 40, $"c{i}", i % 9 == 0 ? null : $"city{i % 4}"))];

    public static readonly List<Order> OrderList = [.. OrdersOf(300)];

    public Opener Open { get; } = open;

    public IQueryable<Customer> Customers { get; } = open.Rows(CustomerArray);

    public IQueryable<Order> Orders { get; } = open.Rows(OrdersOf(orders).ToArray());

    public IQueryable<Product> Products { get; } = open.Rows(Enumerable.Range(0, 12).Select(i => new Product(11 - i, $"kind{i % 3}")).ToArray());

    private static IEnumerable<Order> OrdersOf(int count) => Enumerable.Range(0, count).Select(i => new Order(i, 5 + (i * 11 % 37), i * 5 % 13, i * 17 % 50 / 4m, 1 + (i % 6)));
}
