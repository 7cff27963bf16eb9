namespace RddLinq.Formats.Paths;

/// <summary>The bytes of a file from <paramref name="Start"/> up to <paramref name="End"/>, which one partition reads.</summary>
internal sealed record FileSplit(InputFile File, long Start, long End)
{
    private const long LargestSize = 32 << 20;

    /// <summary>How much larger than the others a file's last split may be.</summary>
    private const double Slack = 1.1;

    /// <summary>Hadoop's split size for these files.</summary>
    public static long SizeFor(IEnumerable<InputFile> files, int minPartitions, long smallestSize = 1) =>
        Math.Max(smallestSize, Math.Min(LargestSize, files.Sum(file => file.Length) / Math.Max(1, minPartitions)));

    /// <summary>A split size that gives each core the same number of splits, which Hadoop's does not once it is the largest.</summary>
    public static long BalancedSizeFor(IEnumerable<InputFile> files, int parallelism)
    {
        var bytesPerCore = files.Sum(file => file.Length) / parallelism;
        var rounds = (int)Math.Max(1, (bytesPerCore + LargestSize - 1) / LargestSize);
        return SizeFor(files, rounds * parallelism);
    }

    /// <summary>Cuts a file as Hadoop does. An empty file gives no split.</summary>
    public static IEnumerable<FileSplit> Cut(InputFile file, long size)
    {
        var start = 0L;
        for (; (double)(file.Length - start) / size > Slack; start += size)
        {
            yield return new FileSplit(file, start, start + size);
        }

        if (start < file.Length)
        {
            yield return new FileSplit(file, start, file.Length);
        }
    }
}
