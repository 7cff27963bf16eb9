using System.Text.RegularExpressions;
using static RddLinq.Tpch.Queries.TpchQuery;

namespace RddLinq.Tpch.Queries;

public static partial class TpchQueries
{
    [GeneratedRegex("special.*requests")]
    private static partial Regex SpecialRequests { get; }

    [GeneratedRegex("Customer.*Complaints")]
    private static partial Regex Complaints { get; }

    /// <summary>Late lines by ship mode and urgency.</summary>
    private static TpchQuery Q12(TpchTables db)
    {
        var (start, end) = Months(1994, 1, 12);
        return Rows(
            from o in db.Orders
            join l in db.LineItems on o.OrderKey equals l.OrderKey
            where (l.ShipMode == "MAIL" || l.ShipMode == "SHIP") && l.CommitDate < l.ReceiptDate && l.ShipDate < l.CommitDate
                && l.ReceiptDate >= start && l.ReceiptDate < end
            group o by l.ShipMode into g
            orderby g.Key
            select new
            {
                ShipMode = g.Key,
                Urgent = g.Count(o => o.Priority == "1-URGENT" || o.Priority == "2-HIGH"),
                Other = g.Count(o => o.Priority != "1-URGENT" && o.Priority != "2-HIGH"),
            });
    }

    /// <summary>How many customers placed each number of orders, none included.</summary>
    private static TpchQuery Q13(TpchTables db) => Rows(
        from c in db.Customers
        join o in db.Orders.Where(o => !SpecialRequests.IsMatch(o.Comment)) on c.CustomerKey equals o.CustomerKey into orders
        group c by orders.Count() into g
        orderby g.Count() descending, g.Key descending
        select new { Orders = g.Key, Customers = g.Count() });

    /// <summary>The percentage of a month's revenue that came from promotions.</summary>
    private static TpchQuery Q14(TpchTables db)
    {
        var (start, end) = Months(1995, 9, 1);
        return Rows(
            from l in db.LineItems
            join p in db.Parts on l.PartKey equals p.PartKey
            where l.ShipDate >= start && l.ShipDate < end
            group new { p.Type, Revenue = l.ExtendedPrice * (1 - l.Discount) } by 1 into sales
            select 100 * sales.Sum(sale => sale.Type.StartsWith("PROMO", StringComparison.Ordinal) ? sale.Revenue : 0)
                / sales.Sum(sale => sale.Revenue));
    }

    /// <summary>A quarter's top suppliers.</summary>
    private static TpchQuery Q15(TpchTables db)
    {
        var (start, end) = Months(1996, 1, 3);
        var revenues = db.LineItems
            .Where(l => l.ShipDate >= start && l.ShipDate < end)
            .GroupBy(l => l.SupplierKey)
            .Select(g => new { SupplierKey = g.Key, Total = g.Sum(l => l.ExtendedPrice * (1 - l.Discount)) });
        return Rows(
            from s in db.Suppliers
            join revenue in revenues on s.SupplierKey equals revenue.SupplierKey
            where revenue.Total == revenues.Max(other => other.Total)
            orderby s.SupplierKey
            select new { s.SupplierKey, s.Name, s.Address, s.Phone, revenue.Total });
    }

    /// <summary>How many suppliers without complaints offer each kind of part.</summary>
    private static TpchQuery Q16(TpchTables db)
    {
        int[] sizes = [49, 14, 23, 45, 19, 3, 36, 9];
        var complainedOf = db.Suppliers.Where(s => Complaints.IsMatch(s.Comment)).Select(s => s.SupplierKey);
        return Rows(
            from ps in db.PartSuppliers
            join p in db.Parts on ps.PartKey equals p.PartKey
            where p.Brand != "Brand#45" && !p.Type.StartsWith("MEDIUM POLISHED", StringComparison.Ordinal) && sizes.Contains(p.Size)
            where !complainedOf.Contains(ps.SupplierKey)
            group ps.SupplierKey by new { p.Brand, p.Type, p.Size } into g
            let suppliers = g.Distinct().Count()
            orderby suppliers descending, g.Key.Brand, g.Key.Type, g.Key.Size
            select new { g.Key.Brand, g.Key.Type, g.Key.Size, Suppliers = suppliers });
    }

    /// <summary>Yearly revenue from unusually small orders of some parts; no row if there are none.</summary>
    private static TpchQuery Q17(TpchTables db) => Rows(
        from l in db.LineItems
        join p in db.Parts on l.PartKey equals p.PartKey
        where p.Brand == "Brand#23" && p.Container == "MED BOX"
        where l.Quantity < 0.2m * db.LineItems.Where(other => other.PartKey == p.PartKey).Average(other => other.Quantity)
        group l.ExtendedPrice by 1 into prices
        select prices.Sum() / 7);

    /// <summary>The largest orders and their customers.</summary>
    private static TpchQuery Q18(TpchTables db)
    {
        var large = db.LineItems.GroupBy(l => l.OrderKey).Where(g => g.Sum(l => l.Quantity) > 300).Select(g => g.Key);
        var orders =
            from c in db.Customers
            join o in db.Orders on c.CustomerKey equals o.CustomerKey
            where large.Contains(o.OrderKey)
            join l in db.LineItems on o.OrderKey equals l.OrderKey
            group l by new { c.Name, c.CustomerKey, o.OrderKey, o.OrderDate, o.TotalPrice } into g
            orderby g.Key.TotalPrice descending, g.Key.OrderDate
            select new { g.Key.Name, g.Key.CustomerKey, g.Key.OrderKey, g.Key.OrderDate, g.Key.TotalPrice, Quantity = g.Sum(l => l.Quantity) };
        return Rows(orders.Take(100));
    }

    /// <summary>Revenue from three kinds of part, flown and delivered in person.</summary>
    private static TpchQuery Q19(TpchTables db)
    {
        string[] small = ["SM CASE", "SM BOX", "SM PACK", "SM PKG"];
        string[] medium = ["MED BAG", "MED BOX", "MED PKG", "MED PACK"];
        string[] large = ["LG CASE", "LG BOX", "LG PACK", "LG PKG"];
        return Value(
            from l in db.LineItems
            from p in db.Parts
            where p.PartKey == l.PartKey
                && (l.ShipMode == "AIR" || l.ShipMode == "AIR REG") && l.ShipInstructions == "DELIVER IN PERSON" && p.Size >= 1
                && ((p.Brand == "Brand#12" && small.Contains(p.Container) && l.Quantity >= 1 && l.Quantity <= 11 && p.Size <= 5)
                    || (p.Brand == "Brand#23" && medium.Contains(p.Container) && l.Quantity >= 10 && l.Quantity <= 20 && p.Size <= 10)
                    || (p.Brand == "Brand#34" && large.Contains(p.Container) && l.Quantity >= 20 && l.Quantity <= 30 && p.Size <= 15))
            select l,
            lines => lines.Sum(l => l.ExtendedPrice * (1 - l.Discount)));
    }

    /// <summary>Canadian suppliers that hold more of a forest part than half of what they shipped in a year.</summary>
    private static TpchQuery Q20(TpchTables db)
    {
        var (start, end) = Months(1994, 1, 12);
        var shipments =
            from l in db.LineItems
            where l.ShipDate >= start && l.ShipDate < end
            group l by new { l.PartKey, l.SupplierKey } into g
            select new { g.Key, Quantity = g.Sum(l => l.Quantity) };
        var overstocked =
            from ps in db.PartSuppliers
            join p in db.Parts on ps.PartKey equals p.PartKey
            join shipped in shipments on new { ps.PartKey, ps.SupplierKey } equals shipped.Key
            where p.Name.StartsWith("forest", StringComparison.Ordinal) && ps.Available > 0.5m * shipped.Quantity
            select ps.SupplierKey;
        return Rows(
            from s in db.Suppliers
            join n in db.Nations on s.NationKey equals n.NationKey
            where n.Name == "CANADA" && overstocked.Contains(s.SupplierKey)
            orderby s.Name
            select new { s.Name, s.Address });
    }

    /// <summary>Suppliers that alone held up an order of several suppliers.</summary>
    private static TpchQuery Q21(TpchTables db)
    {
        var late = db.LineItems.Where(l => l.ReceiptDate > l.CommitDate);
        var culprits =
            from s in db.Suppliers
            join l in late on s.SupplierKey equals l.SupplierKey
            join o in db.Orders on l.OrderKey equals o.OrderKey
            join n in db.Nations on s.NationKey equals n.NationKey
            where o.Status == "F" && n.Name == "SAUDI ARABIA"
                && db.LineItems.Any(other => other.OrderKey == l.OrderKey && other.SupplierKey != l.SupplierKey)
                && !late.Any(other => other.OrderKey == l.OrderKey && other.SupplierKey != l.SupplierKey)
            group l by s.Name into g
            orderby g.Count() descending, g.Key
            select new { Supplier = g.Key, Waits = g.Count() };
        return Rows(culprits.Take(100));
    }

    /// <summary>Well-off customers who never ordered, by country code.</summary>
    private static TpchQuery Q22(TpchTables db)
    {
        string[] codes = ["13", "31", "23", "29", "30", "18", "17"];
        var candidates = db.Customers.Where(c => codes.Contains(c.Phone.Substring(0, 2)));
        return Rows(
            from c in candidates
            where c.Balance > candidates.Where(other => other.Balance > 0).Average(other => other.Balance)
            where !db.Orders.Any(o => o.CustomerKey == c.CustomerKey)
            group c by c.Phone.Substring(0, 2) into g
            orderby g.Key
            select new { CountryCode = g.Key, Customers = g.Count(), Balance = g.Sum(c => c.Balance) });
    }
}
