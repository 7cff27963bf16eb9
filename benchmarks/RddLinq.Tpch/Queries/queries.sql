-- Q01
select l_returnflag, l_linestatus, sum(l_quantity), sum(l_extendedprice), sum(l_extendedprice * (1 - l_discount)),
    sum(l_extendedprice * (1 - l_discount) * (1 + l_tax)), avg(l_quantity), avg(l_extendedprice), avg(l_discount), count(*)
from lineitem
where l_shipdate <= date '1998-09-02'
group by all
order by 1, 2;

-- Q02
select s_acctbal, s_name, n_name, p_partkey, p_mfgr, s_address, s_phone, s_comment
from part
join partsupp on ps_partkey = p_partkey
join supplier on s_suppkey = ps_suppkey
join nation on n_nationkey = s_nationkey
join region on r_regionkey = n_regionkey
where p_size = 15 and p_type like '%BRASS' and r_name = 'EUROPE' and ps_supplycost = (
    select min(ps_supplycost)
    from partsupp
    join supplier on s_suppkey = ps_suppkey
    join nation on n_nationkey = s_nationkey
    join region on r_regionkey = n_regionkey
    where ps_partkey = p_partkey and r_name = 'EUROPE')
order by s_acctbal desc, n_name, s_name, p_partkey
limit 100;

-- Q03
select l_orderkey, sum(l_extendedprice * (1 - l_discount)) as revenue, o_orderdate, o_shippriority
from customer
join orders on o_custkey = c_custkey
join lineitem on l_orderkey = o_orderkey
where c_mktsegment = 'BUILDING' and o_orderdate < date '1995-03-15' and l_shipdate > date '1995-03-15'
group by all
order by revenue desc, o_orderdate
limit 10;

-- Q04
select o_orderpriority, count(*)
from orders
where o_orderdate >= date '1993-07-01' and o_orderdate < date '1993-10-01'
    and exists (from lineitem where l_orderkey = o_orderkey and l_commitdate < l_receiptdate)
group by all
order by 1;

-- Q05
select n_name, sum(l_extendedprice * (1 - l_discount)) as revenue
from customer
join orders on o_custkey = c_custkey
join lineitem on l_orderkey = o_orderkey
join supplier on s_suppkey = l_suppkey and s_nationkey = c_nationkey
join nation on n_nationkey = s_nationkey
join region on r_regionkey = n_regionkey
where r_name = 'ASIA' and o_orderdate >= date '1994-01-01' and o_orderdate < date '1995-01-01'
group by all
order by revenue desc;

-- Q06
select sum(l_extendedprice * l_discount)
from lineitem
where l_shipdate >= date '1994-01-01' and l_shipdate < date '1995-01-01' and l_discount between 0.05 and 0.07 and l_quantity < 24;

-- Q07
select seller.n_name, buyer.n_name, year(l_shipdate), sum(l_extendedprice * (1 - l_discount))
from lineitem
join supplier on s_suppkey = l_suppkey
join orders on o_orderkey = l_orderkey
join customer on c_custkey = o_custkey
join nation seller on seller.n_nationkey = s_nationkey
join nation buyer on buyer.n_nationkey = c_nationkey
where ((seller.n_name = 'FRANCE' and buyer.n_name = 'GERMANY') or (seller.n_name = 'GERMANY' and buyer.n_name = 'FRANCE'))
    and l_shipdate between date '1995-01-01' and date '1996-12-31'
group by all
order by 1, 2, 3;

-- Q08
select year(o_orderdate),
    sum(case when seller.n_name = 'BRAZIL' then l_extendedprice * (1 - l_discount) else 0 end) / sum(l_extendedprice * (1 - l_discount))
from lineitem
join part on p_partkey = l_partkey
join supplier on s_suppkey = l_suppkey
join orders on o_orderkey = l_orderkey
join customer on c_custkey = o_custkey
join nation buyer on buyer.n_nationkey = c_nationkey
join region on r_regionkey = buyer.n_regionkey
join nation seller on seller.n_nationkey = s_nationkey
where r_name = 'AMERICA' and o_orderdate between date '1995-01-01' and date '1996-12-31' and p_type = 'ECONOMY ANODIZED STEEL'
group by all
order by 1;

-- Q09
select n_name, year(o_orderdate), sum(l_extendedprice * (1 - l_discount) - ps_supplycost * l_quantity)
from lineitem
join part on p_partkey = l_partkey
join supplier on s_suppkey = l_suppkey
join partsupp on ps_partkey = l_partkey and ps_suppkey = l_suppkey
join orders on o_orderkey = l_orderkey
join nation on n_nationkey = s_nationkey
where p_name like '%green%'
group by all
order by 1, 2 desc;

-- Q10
select c_custkey, c_name, sum(l_extendedprice * (1 - l_discount)) as revenue, c_acctbal, n_name, c_address, c_phone, c_comment
from customer
join orders on o_custkey = c_custkey
join lineitem on l_orderkey = o_orderkey
join nation on n_nationkey = c_nationkey
where o_orderdate >= date '1993-10-01' and o_orderdate < date '1994-01-01' and l_returnflag = 'R'
group by all
order by revenue desc
limit 20;

-- Q11
with stock as (
    select ps_partkey, ps_supplycost * ps_availqty as worth
    from partsupp
    join supplier on s_suppkey = ps_suppkey
    join nation on n_nationkey = s_nationkey
    where n_name = 'GERMANY')
select ps_partkey, sum(worth)
from stock
group by ps_partkey
having sum(worth) > (select sum(worth) * 0.0001 from stock)
order by 2 desc;

-- Q12
select l_shipmode,
    sum(case when o_orderpriority = '1-URGENT' or o_orderpriority = '2-HIGH' then 1 else 0 end),
    sum(case when o_orderpriority <> '1-URGENT' and o_orderpriority <> '2-HIGH' then 1 else 0 end)
from orders
join lineitem on l_orderkey = o_orderkey
where l_shipmode in ('MAIL', 'SHIP') and l_commitdate < l_receiptdate and l_shipdate < l_commitdate
    and l_receiptdate >= date '1994-01-01' and l_receiptdate < date '1995-01-01'
group by all
order by 1;

-- Q13
select placed, count(*)
from (
    select count(o_orderkey) as placed
    from customer
    left join orders on o_custkey = c_custkey and o_comment not like '%special%requests%'
    group by c_custkey)
group by all
order by 2 desc, 1 desc;

-- Q14
select 100 * sum(case when p_type like 'PROMO%' then l_extendedprice * (1 - l_discount) else 0 end) / sum(l_extendedprice * (1 - l_discount))
from lineitem
join part on p_partkey = l_partkey
where l_shipdate >= date '1995-09-01' and l_shipdate < date '1995-10-01';

-- Q15
with revenue as (
    select l_suppkey, sum(l_extendedprice * (1 - l_discount)) as total
    from lineitem
    where l_shipdate >= date '1996-01-01' and l_shipdate < date '1996-04-01'
    group by all)
select s_suppkey, s_name, s_address, s_phone, total
from supplier
join revenue on l_suppkey = s_suppkey
where total = (select max(total) from revenue)
order by 1;

-- Q16
select p_brand, p_type, p_size, count(distinct ps_suppkey)
from partsupp
join part on p_partkey = ps_partkey
where p_brand <> 'Brand#45' and p_type not like 'MEDIUM POLISHED%' and p_size in (49, 14, 23, 45, 19, 3, 36, 9)
    and ps_suppkey not in (select s_suppkey from supplier where s_comment like '%Customer%Complaints%')
group by all
order by 4 desc, 1, 2, 3;

-- Q17
select sum(l_extendedprice) / 7
from lineitem
join part on p_partkey = l_partkey
where p_brand = 'Brand#23' and p_container = 'MED BOX'
    and l_quantity < (select 0.2 * avg(l_quantity) from lineitem where l_partkey = p_partkey)
having count(*) > 0;

-- Q18
select c_name, c_custkey, o_orderkey, o_orderdate, o_totalprice, sum(l_quantity)
from customer
join orders on o_custkey = c_custkey
join lineitem on l_orderkey = o_orderkey
where o_orderkey in (select l_orderkey from lineitem group by l_orderkey having sum(l_quantity) > 300)
group by all
order by o_totalprice desc, o_orderdate
limit 100;

-- Q19
select coalesce(sum(l_extendedprice * (1 - l_discount)), 0)
from lineitem
join part on p_partkey = l_partkey
where l_shipmode in ('AIR', 'AIR REG') and l_shipinstruct = 'DELIVER IN PERSON' and p_size >= 1 and (
    (p_brand = 'Brand#12' and p_container in ('SM CASE', 'SM BOX', 'SM PACK', 'SM PKG') and l_quantity between 1 and 11 and p_size <= 5)
    or (p_brand = 'Brand#23' and p_container in ('MED BAG', 'MED BOX', 'MED PKG', 'MED PACK') and l_quantity between 10 and 20 and p_size <= 10)
    or (p_brand = 'Brand#34' and p_container in ('LG CASE', 'LG BOX', 'LG PACK', 'LG PKG') and l_quantity between 20 and 30 and p_size <= 15));

-- Q20
select s_name, s_address
from supplier
join nation on n_nationkey = s_nationkey
where n_name = 'CANADA' and s_suppkey in (
    select ps_suppkey
    from partsupp
    where ps_partkey in (select p_partkey from part where p_name like 'forest%') and ps_availqty > (
        select 0.5 * sum(l_quantity)
        from lineitem
        where l_partkey = ps_partkey and l_suppkey = ps_suppkey and l_shipdate >= date '1994-01-01' and l_shipdate < date '1995-01-01'))
order by 1;

-- Q21
select s_name, count(*)
from supplier
join lineitem l on l.l_suppkey = s_suppkey
join orders on o_orderkey = l.l_orderkey
join nation on n_nationkey = s_nationkey
where o_orderstatus = 'F' and l.l_receiptdate > l.l_commitdate and n_name = 'SAUDI ARABIA'
    and exists (from lineitem other where other.l_orderkey = l.l_orderkey and other.l_suppkey <> l.l_suppkey)
    and not exists (
        from lineitem other
        where other.l_orderkey = l.l_orderkey and other.l_suppkey <> l.l_suppkey and other.l_receiptdate > other.l_commitdate)
group by all
order by 2 desc, 1
limit 100;

-- Q22
with candidates as (from customer where substring(c_phone, 1, 2) in ('13', '31', '23', '29', '30', '18', '17'))
select substring(c_phone, 1, 2), count(*), sum(c_acctbal)
from candidates
where c_acctbal > (select avg(c_acctbal) from candidates where c_acctbal > 0)
    and not exists (from orders where o_custkey = c_custkey)
group by all
order by 1;
