using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Parquet.Reading;
using RddLinq.Formats.Paths;

namespace RddLinq.Formats.Parquet;

/// <summary>The rows of Parquet files.</summary>
internal sealed class ParquetSource(string path, Type rowType, ParquetFileOptions options) : Source
{
    /// <summary>Each partition costs a hash table downstream, so there are more of them than cores only past this size.</summary>
    private const long LargestPartitionBytes = 256L << 20;

    public override Type RowType => rowType;

    public override string Description => $"ParquetFile<{TypeNames.Of(rowType)}> {InputPaths.Describe(path)}";

    public override SourceScan Open(int parallelism, CancellationToken cancellation)
    {
        var binding = RowBinding.For(rowType);
        var files = InputPaths.Expand(path, cancellation);
        var groups = new List<Group>();
        for (var index = 0; index < files.Count; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            using var file = new FileReader(files[index], binding, options.MaxPageBytes);
            groups.AddRange(file.Footer.RowGroups.Select((group, i) => new Group(index, i, group.Rows, group.Bytes)));
        }

        var rounds = (groups.Sum(group => group.Bytes) / (LargestPartitionBytes * parallelism)) + 1;
        var shares = Divide(groups, (int)Math.Clamp(groups.Count, 1, rounds * parallelism));
        return new Scan(binding.Shape, [.. shares.Select(share => share.GroupBy(group => group.File, Run).ToArray())], options.MaxPageBytes);

        RowGroupRun Run(int file, IEnumerable<Group> run) => new(files[file], run.First().Index, run.Count(), run.Sum(group => group.Rows));
    }

    /// <summary>Cuts the groups into contiguous shares of about as many rows each. A group goes where its middle falls.</summary>
    private static IEnumerable<List<Group>> Divide(List<Group> groups, int count)
    {
        var (total, taken, next) = (groups.Sum(group => (double)group.Rows), 0.0, 0);
        for (var share = 1; share <= count; share++)
        {
            var start = next;
            while (next < groups.Count - (count - share) && (next == start || taken + (groups[next].Rows / 2.0) <= total * share / count))
            {
                taken += groups[next++].Rows;
            }

            yield return groups[start..next];
        }
    }

    private sealed record Group(int File, int Index, long Rows, long Bytes);

    private sealed class Scan(TableShape shape, RowGroupRun[][] partitions, int maxPageBytes) : TableScan
    {
        public override TableShape Shape => shape;

        public override bool UsesBounds => true;

        public override long? EstimatedRows => partitions.Sum(runs => runs.Sum(run => run.Rows));

        public override int PartitionCount => partitions.Length;

        public override IEnumerable<Partition<ColumnBatch>> Partitions(IReadOnlyList<int> fields, IReadOnlyList<FieldBound> bounds) =>
            partitions.Select(runs => new ParquetPartition(shape.Construct.ReturnType, runs, [.. fields], [.. bounds], maxPageBytes));
    }
}
