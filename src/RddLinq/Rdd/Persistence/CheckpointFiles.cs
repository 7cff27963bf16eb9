using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.ObjectFiles;
using RddLinq.Formats.Output;
using RddLinq.Rdd.Steps;

namespace RddLinq.Rdd.Persistence;

/// <summary>A query's partitions as object files, one each, in a folder that appears only when it is whole.</summary>
internal sealed class CheckpointFiles<T>(string directory, ObjectFileOptions options)
{
    private readonly Turns turns = new();
    private volatile string? folder;

    /// <summary>Null until the files have been written.</summary>
    public string? Folder => folder;

    public Partition<T>[] Partitions { get; private set; } = [];

    /// <summary>Does nothing if the files are there.</summary>
    public void Write(StageScope parent, int stage, LineageOf<T> lineage)
    {
        using var turn = turns.Take(parent.Cancellation);
        if (folder is not null)
        {
            return;
        }

        var target = Path.Combine(directory, Guid.NewGuid().ToString());
        using var commit = new OutputCommit<T>(target, new ObjectFileOutput<T>(), new SaveOptions());
        using var held = parent.Child(streamed: false);
        var (parts, scope) = lineage(held);
        var count = Scheduler.Drain(scope, stage, _ => parts.Transform(Writing(commit.Writer))).Rows().Count();
        commit.Commit(count);
        Partitions = Execution.Tasks.Partitions.Create(count, index => Read(Path.Combine(target, commit.Writer.PartName(index, count)), parent.Cancellation));
        folder = target;
    }

    private static Transform<T, int> Writing(PartWriter<T> writer) => (rows, index, task) =>
    {
        writer.WritePart(index, rows, task);
        return [new([index])];
    };

    private ChainPartition<T> Read(string file, CancellationToken cancellation) =>
        new([.. ((RowScan<T>)new ObjectFileSource<T>(file, options).Open(parallelism: 1, cancellation)).Partitions()]);
}
