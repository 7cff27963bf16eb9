using System.Globalization;
using RddLinq.Benchmarks.Harness;

namespace RddLinq.Benchmarks.Suites;

/// <param name="Name">The workload's name.</param>
/// <param name="Run">Streams the job's result over so many rows into a checksum.</param>
/// <param name="Expected">The checksum that it must reach, worked out without the engine.</param>
internal sealed record SpillJob(string Name, Func<RddContext, long, ulong> Run, Func<long, ulong> Expected);

/// <summary>Every job's checksum reads every row's text, so that the optimizer cannot make the rows small.</summary>
internal static class SpillJobs
{
    /// <summary>An <see cref="Entry"/> (40), its string (224) and a reference to it (8).</summary>
    public const int BytesInARow = 272;

    public static readonly SpillJob[] All =
    [
        new(
            "Sort",
            (rdd, count) => Checksum(Entries(rdd, count).OrderBy(entry => entry.Rank), (position, entry) => Hash(position, entry.Text)),
            count => Expect(count, entry => Hash(entry.Rank, entry.Text))),
        new(
            "Group by unique keys",
            (rdd, count) => Checksum(
                Entries(rdd, count).GroupBy(entry => entry.Text).Select(g => new { g.Key, Total = g.Sum(entry => entry.Rank) }),
                (position, g) => Hash(position * count + g.Total, g.Key)),
            count => Expect(count, entry => Hash(entry.Id * count + entry.Rank, entry.Text))),
        new(
            "Join of two large sides",
            (rdd, count) => Checksum(
                Entries(rdd, count / 2)
                    .Join(Entries(rdd, count / 2), left => left.Rank, right => right.Id, (left, right) => new { Left = left, Right = right }),
                (position, pair) => Hash(position, pair.Left.Text) ^ Hash(~position, pair.Right.Text)),
            count => Expect(count / 2, entry => Hash(entry.Id, entry.Text) ^ Hash(~entry.Id, Entry.At(entry.Rank, count / 2).Text))),
        new(
            "GroupByKey with one hot key",
            (rdd, count) => Checksum(
                Entries(rdd, count).KeyBy(HotKey).GroupByKey(),
                (_, g) => Checksum(g.Value, (position, entry) => Hash(position * count + g.Key, entry.Text))),
            count => Expect(count, entry => Hash(PlaceInGroup(entry) * count + HotKey(entry), entry.Text))),
    ];

    private static IQueryable<Entry> Entries(RddContext rdd, long count) => rdd.Range(0, count).Select(id => Entry.At(id, count));

    // Nine rows in ten share the key 0.
    private static long HotKey(Entry entry) => entry.Id % 10 == 0 ? entry.Id % 1_000 + 1 : 0;

    private static long PlaceInGroup(Entry entry) => entry.Id % 10 == 0 ? entry.Id / 1_000 : entry.Id - entry.Id / 10 - 1;

    private static ulong Hash(long number, string text) => Fingerprint.Mix(Fingerprint.Hash(text) + (ulong)number);

    private static ulong Expect(long count, Func<Entry, ulong> hash) =>
        Checksum(Enumerable.Sequence(0, count - 1, 1), (_, id) => hash(Entry.At(id, count)));

    private static ulong Checksum<T>(IEnumerable<T> rows, Func<long, T, ulong> hash)
    {
        long position = 0;
        ulong sum = 0;
        foreach (T row in rows)
        {
            sum += hash(position++, row);
        }

        return sum;
    }

    /// <summary>The ranks are the ids shuffled, and each text is different.</summary>
    private sealed record Entry(long Id, long Rank, string Text)
    {
        private const long Prime = 2_147_483_647;

        public static Entry At(long id, long count) => new(id, id * Prime % count, string.Create(100, (ulong)id, Fill));

        private static void Fill(Span<char> text, ulong noise)
        {
            for (; text.Length > 0; text = text[20..])
            {
                noise = Fingerprint.Mix(noise);
                noise.TryFormat(text, out _, "D20", CultureInfo.InvariantCulture);
            }
        }
    }
}
