using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;

namespace RddLinq.Rdd.Steps;

/// <summary>The few ways in which RDD operators are put together from steps.</summary>
internal static class StepExtensions
{
    /// <summary>Transforms each partition within its stage.</summary>
    /// <param name="name">The operator, for plans and errors.</param>
    public static IQueryable<TOut> PerPartition<T, TOut>(this IQueryable<T> source, string name, Transform<T, TOut> transform, bool keepsPlacement = false) =>
        source.PerPartition(name, (StageScope _) => transform, keepsPlacement);

    /// <param name="bind">Makes the transform for one execution.</param>
    public static IQueryable<TOut> PerPartition<T, TOut>(
        this IQueryable<T> source, string name, Func<StageScope, Transform<T, TOut>> bind, bool keepsPlacement, Type? keyType = null)
    {
        var rows = source.Aligned(name);
        var layout = QueryLayout.Of(rows);
        var step = new Step<TOut>(name, (inputs, scope) => inputs.Get<T>().Partitions(scope).Transform(bind(scope)), keyType: keyType);
        return (keepsPlacement ? layout : layout.Unplaced).Describe(rows.Apply(step));
    }

    public static IEnumerable<Partition<TOut>> Transform<T, TOut>(this IEnumerable<Partition<T>> parts, Transform<T, TOut> transform) =>
        parts.Map((part, index) => new TransformedPartition<T, TOut>(part, index, transform));

    /// <summary>For partitions that read others directly, which a loop could stack until the stack overflows.</summary>
    public static IEnumerable<Partition<T>> WithStackGuard<T>(this IEnumerable<Partition<T>> parts) => parts.Transform<T, T>(static (rows, _, _) => rows);

    /// <summary>The input is opened at its first row and under a stack guard, because an iterative job stacks thousands of partitions.</summary>
    public static IEnumerable<Batch<T>> ReadGuarded<T>(this Partition<T> input, TaskContext task)
    {
        foreach (var batch in StackGuard.Run(task, input.Read).Guarded())
        {
            task.Cancellation.ThrowIfCancellationRequested();
            yield return batch;
        }
    }

    /// <summary>All of an input's partitions, for a step that needs their number.</summary>
    public static IReadOnlyList<Partition<T>> List<T>(this StepInputs inputs, StageScope scope, int index = 0) => [.. inputs.Get<T>(index).Partitions(scope)];

    /// <summary>Runs an input's stage and keeps its partitions as they are, for a step that reads them twice or needs their sizes.</summary>
    public static StoredStage Store<T>(this StepInputs inputs, StageScope scope, int index = 0) =>
        StoredStage.Run(scope, inputs.Stages[index], run => inputs.Get<T>(index).Partitions(run).Map((part, _) => new CopyPartition<T>(part)));

    /// <summary>Checks an operator's second input, whose tree becomes part of the first's query.</summary>
    public static IQueryable<T> Checked<T>(this IQueryable<T> other, string operation)
    {
        ArgumentNullException.ThrowIfNull(other);
        RddProvider.ContextOf(other, operation);
        return other;
    }
}
