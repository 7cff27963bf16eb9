using System.Text.RegularExpressions;
using RddLinq;

namespace Tour;

internal static partial class Demos
{
    [GeneratedRegex(@"[\p{L}\p{M}]+")]
    private static partial Regex Letters { get; }

    public static void Sales(RddContext rdd, Screen screen)
    {
        string[] categories = ["Books", "Games", "Garden", "Kitchen", "Music", "Sports", "Tools", "Toys"];
        var random = new Random(1);
        Product[] products = [.. Enumerable.Range(0, 1_000).Select(id => new Product(id, categories[id % categories.Length], random.Next(200, 20_000) / 100m))];
        Sale[] sales = [.. Enumerable.Range(0, 1_000_000).Select(_ => new Sale(random.Next(products.Length), random.Next(1, 6), random.Next(2020, 2026)))];

        screen.Show(
            "The best-selling categories of 2025, from a million made-up sales",
            from sale in rdd.Parallelize(sales)
            join product in rdd.Parallelize(products) on sale.ProductId equals product.Id
            where sale.Year == 2025 && product.Price >= 10
            group sale.Quantity * product.Price by product.Category into g
            orderby g.Sum() descending
            select new { Category = g.Key, Sales = g.Count(), Revenue = g.Sum() },
            top: 5);
    }

    public static void Words(RddContext rdd, Screen screen, string file) => screen.Show(
        $"The most common words in {file}",
        from line in rdd.TextFile(file)
        from word in LowerCaseWords(line)
        group word by word into g
        orderby g.Count() descending
        select new { Word = g.Key, Count = g.Count() },
        top: 10);

    public static void Flights(RddContext rdd, Screen screen, string folder)
    {
        string routes = Path.Combine(folder, "flights-airport.csv"), airports = Path.Combine(folder, "airports.csv");
        screen.Show(
            "The states that most flights leave from",
            from route in rdd.CsvFile<Route>(routes)
            join airport in rdd.CsvFile<Airport>(airports) on route.Origin equals airport.Iata
            where airport.Country == "USA"
            group route.Count by airport.State into state
            orderby state.Sum() descending
            select new { State = state.Key, Flights = state.Sum() },
            top: 10);
    }

    private static IEnumerable<string> LowerCaseWords(string line) => Letters.Matches(line.ToLowerInvariant()).Select(match => match.Value);

    private sealed record Product(int Id, string Category, decimal Price);

    private sealed record Sale(int ProductId, int Quantity, int Year);

    private sealed record Route(string Origin, string Destination, long Count);

    private sealed record Airport(string Iata, string? State, string? Country);
}
