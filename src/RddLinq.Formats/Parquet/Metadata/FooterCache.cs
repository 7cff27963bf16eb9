using Microsoft.Win32.SafeHandles;

namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>Keeps the footers that were parsed last, since every query and each of its tasks needs them again.</summary>
internal static class FooterCache
{
    /// <summary>The limit on column chunks, each of which takes some 150 bytes.</summary>
    private const int Capacity = 100_000;

    /// <summary>A file this new could be rewritten within one step of the file system's clock, and look unchanged.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(2);

    private static readonly Lock Gate = new();
    private static readonly Dictionary<Version, Footer> Footers = [];
    private static readonly Queue<(Version Version, long Weight)> Arrivals = [];
    private static long totalWeight;

    public static Footer Get(string path, SafeFileHandle file)
    {
        var version = new Version(path, RandomAccess.GetLength(file), File.GetLastWriteTimeUtc(file));
        lock (Gate)
        {
            if (Footers.TryGetValue(version, out var known))
            {
                return known;
            }
        }

        var footer = Footer.Read(file, version.Length);
        if (DateTime.UtcNow - version.Modified > Settling)
        {
            Add(version, footer);
        }

        return footer;
    }

    private static void Add(Version version, Footer footer)
    {
        var weight = (footer.Schema.Leaves.Count() + 1L) * (footer.RowGroups.Length + 2);
        lock (Gate)
        {
            if (weight > Capacity || !Footers.TryAdd(version, footer))
            {
                return;
            }

            Arrivals.Enqueue((version, weight));
            for (totalWeight += weight; totalWeight > Capacity;)
            {
                var oldest = Arrivals.Dequeue();
                Footers.Remove(oldest.Version);
                totalWeight -= oldest.Weight;
            }
        }
    }

    private sealed record Version(string Path, long Length, DateTime Modified);
}
