using RddLinq.Queries;
using RddLinq.Rdd.Lineage;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>The query's lineage as Spark shows it: the last operator first, indented at each shuffle, with partition counts in brackets.</summary>
    public static string ToDebugString<T>(this IQueryable<T> source) => new LineageText(RddProvider.ContextOf(source)).Write(source.Expression);
}
