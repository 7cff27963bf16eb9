using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Paths;
using RddLinq.Formats.SequenceFiles;

namespace RddLinq.Formats.Tests.SequenceFiles;

/// <summary>Reads and writes SequenceFiles without the query engine.</summary>
internal static class Sequences
{
    public static List<(TKey Key, TValue Value)> Read<TKey, TValue>(string path, SequenceFileOptions options = null) =>
        Rows(((RowScan<(TKey, TValue)>)new SequenceFileSource<TKey, TValue>(path, null, options ?? new()).Open(2, default)).Partitions());

    public static List<(TKey Key, TValue Value)> ReadInSplits<TKey, TValue>(string path, long size, SequenceFileOptions options = null) =>
        Rows(FileSplit.Cut(InputPaths.Expand(path).Single(), size).Select(split => new SequenceFilePartition<TKey, TValue>(split, options ?? new())));

    public static byte[] Bytes<TKey, TValue>(IEnumerable<(TKey, TValue)> pairs, SequenceFileSaveOptions options = null)
    {
        using var bytes = new MemoryStream();
        new SequenceFileOutput<TKey, TValue>(options ?? new()).Write(bytes, pairs.InBatches(), TaskContext.Detached());
        return bytes.ToArray();
    }

    private static List<T> Rows<T>(IEnumerable<Partition<T>> partitions) => [.. partitions.SelectMany(partition => partition.Read(TaskContext.Detached()).Rows())];
}
