namespace PlanSnapshots;

public sealed record Customer(int Id, string Name, string Country);

public sealed record Order(int CustomerId, int Year, decimal Total);

public sealed record Revenue(string Customer, decimal Total);

/// <summary>The application's queries. They take their tables as arguments, so that a test can give them a few rows.</summary>
public static class Reports
{
    public static IQueryable<Revenue> BestCustomers(IQueryable<Order> orders, IQueryable<Customer> customers, string country, int year) =>
        (from order in orders
         join customer in customers on order.CustomerId equals customer.Id
         where customer.Country == country && order.Year == year
         group order.Total by customer.Name into totals
         orderby totals.Sum() descending
         select new Revenue(totals.Key, totals.Sum())).Take(10);
}
