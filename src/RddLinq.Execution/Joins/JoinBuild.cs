using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Joins;

/// <summary>The stage that computes a join's build side.</summary>
/// <param name="keepsOrder">Something observes the order of the join's rows.</param>
internal abstract class JoinBuild(int stage, bool keepsOrder)
{
    /// <summary>The purpose of the tasks that are added first when the side is too large to hold.</summary>
    public const string Dividing = "to divide the join table by key";

    /// <summary>A smaller table is held whatever the limit; dividing it would cost more than it holds.</summary>
    public const int MinRowsToPartition = 16;

    public int Stage => stage;

    public bool KeepsOrder => keepsOrder;

    /// <summary>Runs the stage, once for the scope.</summary>
    public abstract BuildResult Run(StageScope scope);

    /// <summary>The same join for a build side that is too large to hold whole.</summary>
    /// <param name="left">Yields <see cref="Keyed{TKey, TValue}"/> rows.</param>
    /// <param name="probe">The loop that joins such rows, and yields them keyed by whether they matched.</param>
    public abstract Operator Partitioned(Operator left, ProbeStep step, Pipeline probe);
}

/// <param name="searches">If the stage fails, the rows before the failure are still wanted.</param>
internal sealed class JoinBuild<TKey, TRow>(Operator<Keyed<TKey, TRow>> input, KeyShape key, int stage, bool keepsOrder, bool searches)
    : JoinBuild(stage, keepsOrder)
{
    public KeyShape Key => key;

    public override BuildResult Run(StageScope scope) => scope.Once(this, () =>
    {
        try
        {
            return Store(scope, input.Partitions, failure: null);
        }
        catch (Exception error) when (Failure.CanWait(error, scope.Cancellation))
        {
            // A stage that fails publishes nothing, so those rows are read again, as LINQ reads them again for every search.
            var failure = new Failure(error);
            return searches
                ? Store(scope, run => Chunks.Of(new FailureTrap(run.Cancellation).UntilFailure(input.Stream(run, Stage)), run), failure)
                : new BuildResult(Stored: null, new FailedJoinInput<TKey, TRow>(failure), Rows: 0, Bytes: 0, failure);
        }
    });

    public override Operator Partitioned(Operator left, ProbeStep step, Pipeline probe) => Generic.New<Operator>(
        typeof(PartitionedJoin<,,,>),
        [typeof(TKey), left.RowType.GenericTypeArguments[1], typeof(TRow), probe.Output.RowType.GenericTypeArguments[1]],
        left, this, step, LoopCompiler.Compile(probe));

    private BuildResult Store(StageScope scope, PartitionSource<Keyed<TKey, TRow>> rows, Failure? failure)
    {
        var stored = StoredStage.Run(scope, Stage, run => rows(run).Map((part, _) => new CopyPartition<Keyed<TKey, TRow>>(part)));
        var all = new BucketPartition<Keyed<TKey, TRow>>(stored.Outputs, 0);
        var table = new JoinInput<TKey, TRow>(all, stored.Rows, stored.Bytes, key.Bind<TKey>(scope), key.IsInteger, stored.Owner) { Failure = failure };
        return new BuildResult(stored, table, table.Count, table.Bytes, failure);
    }
}
