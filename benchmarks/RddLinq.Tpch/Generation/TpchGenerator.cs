using static System.FormattableString;

namespace RddLinq.Tpch.Generation;

/// <summary>
/// Streams TPC-H tables with the sizes, keys and distributions of the specification. It is not the official generator:
/// the random numbers and the comments' grammar differ, and so do the queries' answers.
/// </summary>
/// <param name="scaleFactor">1 gives about 6 million line items.</param>
/// <param name="seed">The same seed gives the same rows.</param>
public sealed class TpchGenerator(double scaleFactor, int seed = 1)
{
    private const int SuppliersOfAPart = 4;

    private static readonly DateOnly FirstOrderDate = new(1992, 1, 1);
    private static readonly DateOnly LastOrderDate = new(1998, 8, 2);
    private static readonly DateOnly Today = new(1995, 6, 17);

    private readonly int suppliers = Scaled(10_000, scaleFactor);
    private readonly int customers = Scaled(150_000, scaleFactor);
    private readonly int parts = Scaled(200_000, scaleFactor);
    private readonly int orders = Scaled(1_500_000, scaleFactor);
    private readonly int clerks = Scaled(1_000, scaleFactor);

    public IEnumerable<Region> Regions() => Table(0, Vocabulary.Regions.Length, (dice, number) =>
        new Region(number - 1, Vocabulary.Regions[number - 1], dice.Comment(31, 115)));

    public IEnumerable<Nation> Nations() => Table(1, Vocabulary.Nations.Length, (dice, number) =>
        new Nation(number - 1, Vocabulary.Nations[number - 1].Name, Vocabulary.Nations[number - 1].Region, dice.Comment(31, 114)));

    public IEnumerable<Supplier> Suppliers() => Table(2, suppliers, (dice, key) =>
    {
        int nation = dice.Between(0, 24);
        string comment = dice.Between(1, 2_000) switch
        {
            1 => $"Customer {dice.Comment(5, 80)} Complaints",
            2 => $"Customer {dice.Comment(5, 80)} Recommends",
            _ => dice.Comment(25, 100),
        };
        return new Supplier(key, Invariant($"Supplier#{key:D9}"), dice.Address(), nation, dice.Phone(nation), dice.Balance(), comment);
    });

    public IEnumerable<Customer> Customers() => Table(3, customers, (dice, key) =>
    {
        int nation = dice.Between(0, 24);
        return new Customer(
            key, Invariant($"Customer#{key:D9}"), dice.Address(), nation, dice.Phone(nation), dice.Balance(),
            dice.OneOf(Vocabulary.Segments), dice.Comment(29, 116));
    });

    public IEnumerable<Part> Parts() => Table(4, parts, (dice, key) =>
    {
        int maker = dice.Between(1, 5);
        return new Part(
            key, dice.PartName(), Invariant($"Manufacturer#{maker}"), Invariant($"Brand#{maker}{dice.Between(1, 5)}"),
            dice.OneOf(Vocabulary.Types), dice.Between(1, 50), dice.OneOf(Vocabulary.Containers), RetailPrice(key), dice.Comment(5, 22));
    });

    public IEnumerable<PartSupplier> PartSuppliers() => Table(5, parts * SuppliersOfAPart, (dice, number) =>
    {
        (int earlierParts, int choice) = Math.DivRem(number - 1, SuppliersOfAPart);
        int part = earlierParts + 1;
        return new PartSupplier(part, SupplierOf(part, choice), dice.Between(1, 9_999), dice.CentsBetween(100, 100_000), dice.Comment(49, 198));
    });

    public IEnumerable<Order> Orders() => Table(6, orders, OrderWithLines).Select(sale => sale.Order);

    public IEnumerable<LineItem> LineItems() => Table(6, orders, OrderWithLines).SelectMany(sale => sale.Lines);

    private static int Scaled(int rows, double scaleFactor)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(scaleFactor);
        return Math.Max(1, checked((int)Math.Round(rows * scaleFactor)));
    }

    private static decimal RetailPrice(int part) => Dice.Cents(90_000 + part / 10 % 20_001 + 100 * (part % 1_000));

    private IEnumerable<T> Table<T>(int table, int rows, Func<Dice, int, T> row)
    {
        var dice = new Dice(seed * 7_919 + table * 104_729);
        for (int number = 1; number <= rows; number++)
        {
            yield return row(dice, number);
        }
    }

    private int SupplierOf(int part, int choice) => (part + choice * (suppliers / SuppliersOfAPart + (part - 1) / suppliers)) % suppliers + 1;

    private (Order Order, LineItem[] Lines) OrderWithLines(Dice dice, int number)
    {
        // Only 8 of every 32 order keys are used, and every third customer never orders.
        long key = number / 8 * 32L + number % 8;
        int buyer = dice.Between(0, customers - customers / 3 - 1);
        int customer = buyer + buyer / 2 + 1;

        DateOnly date = DateOnly.FromDayNumber(dice.Between(FirstOrderDate.DayNumber, LastOrderDate.DayNumber));
        LineItem[] lines = [.. Enumerable.Range(1, dice.Between(1, 7)).Select(line => Line(dice, key, line, date))];
        string status = lines.All(line => line.LineStatus == lines[0].LineStatus) ? lines[0].LineStatus : "P";
        decimal total = Math.Round(lines.Sum(line => line.ExtendedPrice * (1 + line.Tax) * (1 - line.Discount)), 2);
        string clerk = Invariant($"Clerk#{dice.Between(1, clerks):D9}");
        return (new Order(key, customer, status, total, date, dice.OneOf(Vocabulary.Priorities), clerk, 0, dice.Comment(19, 78)), lines);
    }

    private LineItem Line(Dice dice, long order, int number, DateOnly ordered)
    {
        int part = dice.Between(1, parts);
        int quantity = dice.Between(1, 50);
        DateOnly shipped = ordered.AddDays(dice.Between(1, 121));
        DateOnly committed = ordered.AddDays(dice.Between(30, 90));
        DateOnly received = shipped.AddDays(dice.Between(1, 30));
        return new LineItem(
            order, part, SupplierOf(part, dice.Between(0, SuppliersOfAPart - 1)), number,
            Dice.Cents(quantity * 100), quantity * RetailPrice(part), dice.CentsBetween(0, 10), dice.CentsBetween(0, 8),
            received <= Today ? dice.OneOf(Vocabulary.ReturnFlags) : "N", shipped > Today ? "O" : "F", shipped, committed, received,
            dice.OneOf(Vocabulary.Instructions), dice.OneOf(Vocabulary.ShipModes), dice.Comment(10, 43));
    }
}
