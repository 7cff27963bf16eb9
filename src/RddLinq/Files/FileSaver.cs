using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Output;
using RddLinq.Formats.Paths;
using RddLinq.Parsing;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;

namespace RddLinq.Files;

/// <summary>Runs a query into an <see cref="OutputCommit{T}"/>, for every format.</summary>
internal static class FileSaver
{
    public static void Save<T>(
        IQueryable<T> source, string path, OutputFormat<T> format, SaveOptions? options,
        CancellationToken cancellation = default, [CallerMemberName] string operation = "") =>
        Run(Check(source, path, operation), source, path, format, options ?? new(), cancellation);

    public static Task SaveAsync<T>(
        IQueryable<T> source, string path, OutputFormat<T> format, SaveOptions? options,
        CancellationToken cancellation, [CallerMemberName] string operation = "")
    {
        var context = Check(source, path, operation);
        var fullPath = Path.GetFullPath(path);
        return AsyncRunner.Run(context, () => Run(context, source, fullPath, format, options ?? new(), cancellation));
    }

    private static RddContext Check(IQueryable source, string path, string operation)
    {
        var context = RddProvider.ContextOf(source, operation);
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        LocalPaths.Check(path);
        return context;
    }

    /// <returns>The number of files written.</returns>
    private static int Run<T>(
        RddContext context, IQueryable<T> source, string path, OutputFormat<T> format, SaveOptions options, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using var commit = new OutputCommit<T>(path, format, options);
        var files = 1;
        if (options.SingleFile)
        {
            WriteSingleFile(context, source.Typed(), commit.Writer, cancellation);
        }
        else
        {
            var written = source.Aligned().Apply(new WriteStep<T>(commit.Writer));
            files = QueryRunner.Collect<int>(context, written.Expression, cancellation).Length;
        }

        cancellation.ThrowIfCancellationRequested();
        commit.Commit(files);
        return files;
    }

    /// <summary>The query still runs on every core; only the writing is done by this thread, which must heed the query's tokens too.</summary>
    private static void WriteSingleFile<T>(RddContext context, Expression query, PartWriter<T> writer, CancellationToken cancellation)
    {
        CancellationToken[] tokens = [cancellation, .. Parameterizer.Walk(query, context.Parallelism).Tokens];
        using var any = CancellationTokenSource.CreateLinkedTokenSource(tokens);
        try
        {
            writer.WriteSingleFile(
                QueryRunner.Batches<T>(context, query, QueryRunner.Streaming, cancellation),
                new TaskContext { Workspace = context.Engine.Workspace, Cancellation = any.Token });
        }
        catch (OperationCanceledException error) when (error.CancellationToken == any.Token)
        {
            throw new OperationCanceledException(tokens.First(token => token.IsCancellationRequested));
        }
    }

    /// <summary>Turns each partition into a file, and into one row that holds its number.</summary>
    private sealed class WriteStep<T>(PartWriter<T> writer) : PartitionStep<int>
    {
        public override string Description => "Save";

        public override IEnumerable<Partition<int>> Partitions(StepInputs inputs, StageScope scope) =>
            inputs.Get<T>().Partitions(scope).Select((partition, index) => new WrittenPartition<T>(partition, index, writer));
    }

    private sealed class WrittenPartition<T>(Partition<T> rows, int index, PartWriter<T> writer) : Partition<int>
    {
        public override IEnumerable<Batch<int>> Read(TaskContext task)
        {
            writer.WritePart(index, rows.Read(task), task);
            yield return new Batch<int>([index]);
        }
    }
}
