using RddLinq;

namespace PageRank;

internal static class Ranking
{
    /// <summary>The chance that a reader follows a link instead of jumping to any page.</summary>
    private const double Damping = 0.85;

    /// <summary>The share of a reader's time that each page gets, after this many rounds. The shares add up to 1.</summary>
    public static IQueryable<(string Page, double Rank)> Rank(IQueryable<(string From, string To)> links, int rounds)
    {
        // Every round reads this, so it is shuffled once and cached. Pages that are only linked to get an empty list.
        var pages = links.CoGroup(links.Map(link => (link.To, true))).MapValues(page => page.Left.Distinct().ToArray()).Cache();
        var count = pages.LongCount();
        var ranks = pages.MapValues(targets => (Targets: targets, Rank: 1.0 / count));
        for (var round = 0; round < rounds && count > 0; round++)
        {
            // A reader who reaches a page without links jumps too.
            var stranded = ranks.Values().Filter(page => page.Targets.Length == 0).Sum(page => page.Rank);
            var jumps = (1 - Damping + (Damping * stranded)) / count;

            // Summing into the pages' own partitions spares the join a shuffle.
            var received = ranks.Values()
                .FlatMap(page => page.Targets.Select(target => (target, page.Rank / page.Targets.Length)))
                .ReduceByKey((a, b) => a + b, pages.GetPartitioner()!);
            var next = pages.LeftOuterJoin(received).MapValues(page => (page.Left, jumps + (Damping * page.Right.GetValueOrDefault()))).Cache();

            // Once this round is in the cache, the one before it is no longer needed.
            _ = next.LongCount();
            ranks.Unpersist();
            ranks = next;
        }

        return ranks.MapValues(page => page.Rank);
    }
}
