using static RddLinq.Tpch.Queries.TpchQuery;

namespace RddLinq.Tpch.Queries;

public static partial class TpchQueries
{
    /// <summary>What was shipped and billed, by return flag and status.</summary>
    private static TpchQuery Q01(TpchTables db)
    {
        var cutoff = new DateOnly(1998, 12, 1).AddDays(-90);
        return Rows(
            from l in db.LineItems
            where l.ShipDate <= cutoff
            group l by new { l.ReturnFlag, l.LineStatus } into g
            orderby g.Key.ReturnFlag, g.Key.LineStatus
            select new
            {
                g.Key.ReturnFlag,
                g.Key.LineStatus,
                Quantity = g.Sum(l => l.Quantity),
                BasePrice = g.Sum(l => l.ExtendedPrice),
                DiscountedPrice = g.Sum(l => l.ExtendedPrice * (1 - l.Discount)),
                Charge = g.Sum(l => l.ExtendedPrice * (1 - l.Discount) * (1 + l.Tax)),
                AverageQuantity = g.Average(l => l.Quantity),
                AveragePrice = g.Average(l => l.ExtendedPrice),
                AverageDiscount = g.Average(l => l.Discount),
                Count = g.Count(),
            });
    }

    /// <summary>The cheapest European supplier of each brass part of one size.</summary>
    private static TpchQuery Q02(TpchTables db)
    {
        var offers =
            from ps in db.PartSuppliers
            join s in db.Suppliers on ps.SupplierKey equals s.SupplierKey
            join n in db.Nations on s.NationKey equals n.NationKey
            join r in db.Regions on n.RegionKey equals r.RegionKey
            where r.Name == "EUROPE"
            select new { ps.PartKey, ps.SupplyCost, Supplier = s, Nation = n.Name };
        var cheapest =
            from p in db.Parts
            where p.Size == 15 && p.Type.EndsWith("BRASS", StringComparison.Ordinal)
            join offer in offers on p.PartKey equals offer.PartKey
            where offer.SupplyCost == offers.Where(other => other.PartKey == p.PartKey).Min(other => other.SupplyCost)
            let s = offer.Supplier
            orderby s.Balance descending, offer.Nation, s.Name, p.PartKey
            select new { s.Balance, s.Name, offer.Nation, p.PartKey, p.Manufacturer, s.Address, s.Phone, s.Comment };
        return Rows(cheapest.Take(100));
    }

    /// <summary>The most valuable orders not yet shipped.</summary>
    private static TpchQuery Q03(TpchTables db)
    {
        var today = new DateOnly(1995, 3, 15);
        var unshipped =
            from c in db.Customers
            from o in db.Orders
            from l in db.LineItems
            where c.Segment == "BUILDING" && c.CustomerKey == o.CustomerKey && l.OrderKey == o.OrderKey
                && o.OrderDate < today && l.ShipDate > today
            group l by new { l.OrderKey, o.OrderDate, o.ShipPriority } into g
            let revenue = g.Sum(l => l.ExtendedPrice * (1 - l.Discount))
            orderby revenue descending, g.Key.OrderDate
            select new { g.Key.OrderKey, Revenue = revenue, g.Key.OrderDate, g.Key.ShipPriority };
        return Rows(unshipped.Take(10));
    }

    /// <summary>A quarter's orders with a late line, by priority.</summary>
    private static TpchQuery Q04(TpchTables db)
    {
        var (start, end) = Months(1993, 7, 3);
        return Rows(
            from o in db.Orders
            where o.OrderDate >= start && o.OrderDate < end
            where db.LineItems.Any(l => l.OrderKey == o.OrderKey && l.CommitDate < l.ReceiptDate)
            group o by o.Priority into g
            orderby g.Key
            select new { Priority = g.Key, Orders = g.Count() });
    }

    /// <summary>Revenue from suppliers in the customer's own nation.</summary>
    private static TpchQuery Q05(TpchTables db)
    {
        var (start, end) = Months(1994, 1, 12);
        return Rows(
            from c in db.Customers
            join o in db.Orders on c.CustomerKey equals o.CustomerKey
            join l in db.LineItems on o.OrderKey equals l.OrderKey
            join s in db.Suppliers on new { l.SupplierKey, c.NationKey } equals new { s.SupplierKey, s.NationKey }
            join n in db.Nations on s.NationKey equals n.NationKey
            join r in db.Regions on n.RegionKey equals r.RegionKey
            where r.Name == "ASIA" && o.OrderDate >= start && o.OrderDate < end
            group l.ExtendedPrice * (1 - l.Discount) by n.Name into g
            orderby g.Sum() descending
            select new { Nation = g.Key, Revenue = g.Sum() });
    }

    /// <summary>What a year's small discounts cost.</summary>
    private static TpchQuery Q06(TpchTables db)
    {
        var (start, end) = Months(1994, 1, 12);
        return Value(
            db.LineItems.Where(l => l.ShipDate >= start && l.ShipDate < end && l.Discount >= 0.05m && l.Discount <= 0.07m && l.Quantity < 24),
            lines => lines.Sum(l => l.ExtendedPrice * l.Discount));
    }

    /// <summary>Trade between two nations, by direction and year.</summary>
    private static TpchQuery Q07(TpchTables db)
    {
        var (start, end) = Months(1995, 1, 24);
        return Rows(
            from l in db.LineItems
            join s in db.Suppliers on l.SupplierKey equals s.SupplierKey
            join o in db.Orders on l.OrderKey equals o.OrderKey
            join c in db.Customers on o.CustomerKey equals c.CustomerKey
            join seller in db.Nations on s.NationKey equals seller.NationKey
            join buyer in db.Nations on c.NationKey equals buyer.NationKey
            where (seller.Name == "FRANCE" && buyer.Name == "GERMANY") || (seller.Name == "GERMANY" && buyer.Name == "FRANCE")
            where l.ShipDate >= start && l.ShipDate < end
            group l by new { Seller = seller.Name, Buyer = buyer.Name, l.ShipDate.Year } into g
            orderby g.Key.Seller, g.Key.Buyer, g.Key.Year
            select new { g.Key.Seller, g.Key.Buyer, g.Key.Year, Revenue = g.Sum(l => l.ExtendedPrice * (1 - l.Discount)) });
    }

    /// <summary>One nation's share of a regional market, by year.</summary>
    private static TpchQuery Q08(TpchTables db)
    {
        var (start, end) = Months(1995, 1, 24);
        return Rows(
            from p in db.Parts
            join l in db.LineItems on p.PartKey equals l.PartKey
            join s in db.Suppliers on l.SupplierKey equals s.SupplierKey
            join o in db.Orders on l.OrderKey equals o.OrderKey
            join c in db.Customers on o.CustomerKey equals c.CustomerKey
            join buyer in db.Nations on c.NationKey equals buyer.NationKey
            join r in db.Regions on buyer.RegionKey equals r.RegionKey
            join seller in db.Nations on s.NationKey equals seller.NationKey
            where r.Name == "AMERICA" && o.OrderDate >= start && o.OrderDate < end && p.Type == "ECONOMY ANODIZED STEEL"
            group new { Nation = seller.Name, Volume = l.ExtendedPrice * (1 - l.Discount) } by o.OrderDate.Year into g
            orderby g.Key
            select new { Year = g.Key, Share = g.Where(sale => sale.Nation == "BRAZIL").Sum(sale => sale.Volume) / g.Sum(sale => sale.Volume) });
    }

    /// <summary>Profit on green parts, by nation and year.</summary>
    private static TpchQuery Q09(TpchTables db) => Rows(
        from l in db.LineItems
        join p in db.Parts on l.PartKey equals p.PartKey
        join s in db.Suppliers on l.SupplierKey equals s.SupplierKey
        join ps in db.PartSuppliers on new { l.PartKey, l.SupplierKey } equals new { ps.PartKey, ps.SupplierKey }
        join o in db.Orders on l.OrderKey equals o.OrderKey
        join n in db.Nations on s.NationKey equals n.NationKey
        where p.Name.Contains("green")
        let profit = l.ExtendedPrice * (1 - l.Discount) - ps.SupplyCost * l.Quantity
        group profit by new { Nation = n.Name, o.OrderDate.Year } into g
        orderby g.Key.Nation, g.Key.Year descending
        select new { g.Key.Nation, g.Key.Year, Profit = g.Sum() });

    /// <summary>The customers whose returns cost most in a quarter.</summary>
    private static TpchQuery Q10(TpchTables db)
    {
        var (start, end) = Months(1993, 10, 3);
        var losses =
            from c in db.Customers
            join o in db.Orders on c.CustomerKey equals o.CustomerKey
            join l in db.LineItems on o.OrderKey equals l.OrderKey
            join n in db.Nations on c.NationKey equals n.NationKey
            where o.OrderDate >= start && o.OrderDate < end && l.ReturnFlag == "R"
            group l by new { c.CustomerKey, c.Name, c.Balance, Nation = n.Name, c.Address, c.Phone, c.Comment } into g
            select new
            {
                g.Key.CustomerKey,
                g.Key.Name,
                Revenue = g.Sum(l => l.ExtendedPrice * (1 - l.Discount)),
                g.Key.Balance,
                g.Key.Nation,
                g.Key.Address,
                g.Key.Phone,
                g.Key.Comment,
            };
        return Rows(losses.OrderByDescending(loss => loss.Revenue).Take(20));
    }

    /// <summary>The parts that make up most of one nation's stock.</summary>
    private static TpchQuery Q11(TpchTables db)
    {
        var stock =
            from ps in db.PartSuppliers
            join s in db.Suppliers on ps.SupplierKey equals s.SupplierKey
            join n in db.Nations on s.NationKey equals n.NationKey
            where n.Name == "GERMANY"
            select new { ps.PartKey, Worth = ps.SupplyCost * ps.Available };
        return Rows(
            from item in stock
            group item.Worth by item.PartKey into g
            let worth = g.Sum()
            where worth > stock.Sum(item => item.Worth) * 0.0001m
            orderby worth descending
            select new { PartKey = g.Key, Worth = worth });
    }
}
