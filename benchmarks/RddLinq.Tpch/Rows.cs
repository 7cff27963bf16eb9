namespace RddLinq.Tpch;

public sealed record Region(
    [property: ColumnName("r_regionkey")] int RegionKey,
    [property: ColumnName("r_name")] string Name,
    [property: ColumnName("r_comment")] string Comment);

public sealed record Nation(
    [property: ColumnName("n_nationkey")] int NationKey,
    [property: ColumnName("n_name")] string Name,
    [property: ColumnName("n_regionkey")] int RegionKey,
    [property: ColumnName("n_comment")] string Comment);

public sealed record Supplier(
    [property: ColumnName("s_suppkey")] int SupplierKey,
    [property: ColumnName("s_name")] string Name,
    [property: ColumnName("s_address")] string Address,
    [property: ColumnName("s_nationkey")] int NationKey,
    [property: ColumnName("s_phone")] string Phone,
    [property: ColumnName("s_acctbal")] decimal Balance,
    [property: ColumnName("s_comment")] string Comment);

public sealed record Customer(
    [property: ColumnName("c_custkey")] int CustomerKey,
    [property: ColumnName("c_name")] string Name,
    [property: ColumnName("c_address")] string Address,
    [property: ColumnName("c_nationkey")] int NationKey,
    [property: ColumnName("c_phone")] string Phone,
    [property: ColumnName("c_acctbal")] decimal Balance,
    [property: ColumnName("c_mktsegment")] string Segment,
    [property: ColumnName("c_comment")] string Comment);

public sealed record Part(
    [property: ColumnName("p_partkey")] int PartKey,
    [property: ColumnName("p_name")] string Name,
    [property: ColumnName("p_mfgr")] string Manufacturer,
    [property: ColumnName("p_brand")] string Brand,
    [property: ColumnName("p_type")] string Type,
    [property: ColumnName("p_size")] int Size,
    [property: ColumnName("p_container")] string Container,
    [property: ColumnName("p_retailprice")] decimal RetailPrice,
    [property: ColumnName("p_comment")] string Comment);

public sealed record PartSupplier(
    [property: ColumnName("ps_partkey")] int PartKey,
    [property: ColumnName("ps_suppkey")] int SupplierKey,
    [property: ColumnName("ps_availqty")] int Available,
    [property: ColumnName("ps_supplycost")] decimal SupplyCost,
    [property: ColumnName("ps_comment")] string Comment);

public sealed record Order(
    [property: ColumnName("o_orderkey")] long OrderKey,
    [property: ColumnName("o_custkey")] int CustomerKey,
    [property: ColumnName("o_orderstatus")] string Status,
    [property: ColumnName("o_totalprice")] decimal TotalPrice,
    [property: ColumnName("o_orderdate")] DateOnly OrderDate,
    [property: ColumnName("o_orderpriority")] string Priority,
    [property: ColumnName("o_clerk")] string Clerk,
    [property: ColumnName("o_shippriority")] int ShipPriority,
    [property: ColumnName("o_comment")] string Comment);

public sealed record LineItem(
    [property: ColumnName("l_orderkey")] long OrderKey,
    [property: ColumnName("l_partkey")] int PartKey,
    [property: ColumnName("l_suppkey")] int SupplierKey,
    [property: ColumnName("l_linenumber")] int LineNumber,
    [property: ColumnName("l_quantity")] decimal Quantity,
    [property: ColumnName("l_extendedprice")] decimal ExtendedPrice,
    [property: ColumnName("l_discount")] decimal Discount,
    [property: ColumnName("l_tax")] decimal Tax,
    [property: ColumnName("l_returnflag")] string ReturnFlag,
    [property: ColumnName("l_linestatus")] string LineStatus,
    [property: ColumnName("l_shipdate")] DateOnly ShipDate,
    [property: ColumnName("l_commitdate")] DateOnly CommitDate,
    [property: ColumnName("l_receiptdate")] DateOnly ReceiptDate,
    [property: ColumnName("l_shipinstruct")] string ShipInstructions,
    [property: ColumnName("l_shipmode")] string ShipMode,
    [property: ColumnName("l_comment")] string Comment);
