using RddLinq.Execution.Compilation;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Joins;

/// <summary>The stage that computes a join's build side.</summary>
/// <param name="keepsOrder">Something observes the order of the join's rows.</param>
internal abstract class JoinBuild(int stage, bool keepsOrder)
{
    /// <summary>The purpose of the tasks that are added first when the side is too large to hold.</summary>
    public const string Dividing = "to divide the join table by key";

    public int Stage => stage;

    public bool KeepsOrder => keepsOrder;

    /// <summary>Runs the stage, once for the scope.</summary>
    public abstract BuildResult Run(StageScope scope);

    /// <summary>The same join for a build side that is too large to hold whole.</summary>
    /// <param name="left">Yields <see cref="Keyed{TKey, TValue}"/> rows.</param>
    /// <param name="probe">The loop that joins such rows, and yields them keyed by whether they matched.</param>
    public abstract Operator Partitioned(Operator left, ProbeStep step, Pipeline probe);
}

/// <param name="Stored">Null if the stage failed.</param>
/// <param name="Table">What the probing loop is given.</param>
internal sealed record BuildResult(StoredStage? Stored, ITaskArgument Table, long Rows, long Bytes)
{
    public bool IsEmpty => Stored is not null && Rows == 0;
}

internal sealed class JoinBuild<TKey, TRow>(Operator<Keyed<TKey, TRow>> input, KeyShape key, int stage, bool keepsOrder) : JoinBuild(stage, keepsOrder)
{
    public KeyShape Key => key;

    public override BuildResult Run(StageScope scope) => scope.Once(this, () =>
    {
        try
        {
            var stored = StoredStage.Run(scope, Stage, run => input.Partitions(run).Map((rows, _) => new CopyPartition<Keyed<TKey, TRow>>(rows)));
            var all = new BucketPartition<Keyed<TKey, TRow>>(stored.Outputs, 0);
            var (rows, bytes) = (stored.Rows, stored.Bytes);
            return new BuildResult(stored, new JoinInput<TKey, TRow>(all, rows, bytes, key.Bind<TKey>(scope), key.IsInteger, stored.Owner), rows, bytes);
        }
        catch (Exception error) when (!scope.Cancellation.IsCancellationRequested && !IsAboutTheInput(error))
        {
            return new BuildResult(null, new FailedJoinInput<TKey, TRow>(new Failure(error)), 0, 0);
        }
    });

    public override Operator Partitioned(Operator left, ProbeStep step, Pipeline probe) => Expressions.Generic.New<Operator>(
        typeof(PartitionedJoin<,,,>),
        [typeof(TKey), left.RowType.GenericTypeArguments[1], typeof(TRow), probe.Output.RowType.GenericTypeArguments[1]],
        left, this, step, LoopCompiler.Compile(probe));

    /// <summary>A missing or damaged file is reported even if no row would have needed it.</summary>
    private static bool IsAboutTheInput(Exception error) => error is IOException;
}
