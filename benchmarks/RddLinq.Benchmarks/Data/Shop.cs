namespace RddLinq.Benchmarks.Data;

internal sealed record Sale(int Id, int CustomerId, int ProductId, string Region, string Category, int Quantity, double Price);

internal sealed record Product(int Id, string Brand);

/// <summary>Sales as class objects, with a customer for every 10 and a product for every 100. Equal strings share one instance.</summary>
internal sealed record Shop(Sale[] Sales, Product[] Products)
{
    public static Shop Generate(int sales)
    {
        var random = new Random(1);
        string[] regions = Names("Region", 8), categories = Names("Category", 50), brands = Names("Brand", 200);
        int customers = sales / 10, products = sales / 100;
        return new(
            [
                .. Enumerable.Range(0, sales).Select(id => new Sale(
                    id, random.Next(customers), random.Next(products), Pick(regions), Pick(categories), random.Next(1, 11), random.Next(100, 100_000) / 100.0)),
            ],
            [.. Enumerable.Range(0, products).Select(id => new Product(id, Pick(brands)))]);

        string Pick(string[] names) => names[random.Next(names.Length)];
    }

    private static string[] Names(string kind, int count) => [.. Enumerable.Range(1, count).Select(number => $"{kind} {number}")];
}
