using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq.Physical;

/// <summary>The typed half of planning: operators that read their arguments from each execution's slots.</summary>
internal static class OperatorFactory
{
    public static Operator ScanRows<T>(Slot source, int stage, bool exact, bool mayRecutFiles) => new FunctionOperator<T>(scope =>
    {
        var scan = (StageScan<T>)OpenedSource.In(scope[source], typeof(T), scope.Parallelism).Scan;
        return (!exact || mayRecutFiles) && scan is RowScan<T> { Balanced: { } balanced } ? balanced : scan.Partitions(scope, stage, exact);
    });

    public static Operator ScanFields(Scan scan)
    {
        int[] fields = [.. scan.Fields.Select(field => field.Index)];
        var bounds = scan.Bounds.Select(bound => (bound.Field.Index, bound.Comparison, Value: new Scalar<object?>(bound.Value))).ToArray();
        var source = scan.Source;
        return new FunctionOperator<ColumnBatch>(scope =>
        {
            var known = bounds.Select(bound => TryEvaluate(bound.Value, scope) is { } value ? new FieldBound(bound.Index, bound.Comparison, value) : null);
            return ((TableScan)((OpenedSource)scope[source]!).Scan).Partitions(fields, [.. known.OfType<FieldBound>()]);
        });
    }

    public static Operator Value<T>(Expression value)
    {
        var row = new Scalar<T>(value);
        return new FunctionOperator<T>(scope => new Partition<T>[] { new ArrayPartition<T>(new([row.Evaluate(scope)])) });
    }

    public static Operator Step<T>(Slot step, StepInputs inputs) =>
        new FunctionOperator<T>(scope => ((PartitionStep<T>)scope[step]!).Partitions(inputs, scope));

    public static Operator Zip<TFirst, TSecond>(Operator[] inputs, int[] stages) => new SequentialOperator<(TFirst, TSecond)>(scope =>
        Sequential.Zip(((Operator<TFirst>)inputs[0]).Stream(scope, stages[0]), ((Operator<TSecond>)inputs[1]).Stream(scope, stages[1])));

    public static Operator Chunk<T>(Operator<T> input, int stage, Expression size)
    {
        var count = new Scalar<int>(size);
        return new SequentialOperator<T[]>(scope =>
        {
            var rows = count.Evaluate(scope);
            ArgumentOutOfRangeException.ThrowIfLessThan(rows, 1, nameof(size));
            return Sequential.Chunk(input.Stream(scope, stage), rows);
        });
    }

    public static Operator DefaultIfEmpty<T>(Operator<T> input, int stage, Expression value)
    {
        var fallback = new Scalar<T>(value);
        return new SequentialOperator<T>(scope => Sequential.DefaultIfEmpty(input.Stream(scope, stage), fallback.Evaluate(scope)));
    }

    public static Operator Index<T>(Operator<T> input, int stage) => new SequentialOperator<(int, T)>(scope => Sequential.Index(input.Stream(scope, stage)));

    public static Operator Running<T, TState>(Operator<T> input, int stage, CodeTemplate next) => new SequentialOperator<(TState, T)>(scope =>
    {
        var (code, arguments) = next.Bind(scope);
        TState state = default!;
        return input.Stream(scope, stage).Convert((row, _) => (state = ((Func<object?[], TState, T, TState>)code.Function)(arguments, state, row), row));
    });

    public static Operator While<T>(Operator<T> input, int stage, CodeTemplate test, bool takes) => new SequentialOperator<T>(scope =>
    {
        var (code, arguments) = test.Bind(scope);
        bool GoesOn(T row) => ((Func<object?[], T, bool>)code.Function)(arguments, row);
        return takes ? Sequential.TakeWhile(input.Stream(scope, stage), GoesOn) : Sequential.SkipWhile(input.Stream(scope, stage), GoesOn);
    });

    public static Operator Slice<T>(Operator<T> input, int stage, Lazy<int> ownStage, PositionalKind kind, Scalar<long> count) =>
        new SequentialOperator<T>(scope => kind switch
        {
            PositionalKind.Take => input.Stream(scope, stage).Slice(0, count.Evaluate(scope)),
            PositionalKind.Skip => input.Stream(scope, stage).Slice(count.Evaluate(scope), long.MaxValue),
            _ => DriverTask.Run(scope, ownStage.Value, task => Restartable.Run(input, stage, scope, rows =>
                Sequential.SplitAtLast(rows, count.Evaluate(scope), keepLast: kind == PositionalKind.TakeLast, task))),
        });

    public static Operator FirstOfEachKey<TKey, TValue>(Operator<Keyed<TKey, TValue>> input, int stage, Lazy<int> ownStage, KeyShape key) =>
        new SequentialOperator<Keyed<TKey, TValue>>(scope => DriverTask.Run(scope, ownStage.Value, task =>
        {
            // Keys that did not fit are given only when the input ends, and still come before its failure.
            var (trap, reducer) = (new FailureTrap(task.Cancellation), new FirstRowReducer<TKey, TValue>(key.Bind<TKey>(scope)));
            return trap.ThenFailure(Restartable.Run(input, stage, scope, rows => reducer.Reduce(trap.UntilFailure(rows), task)));
        }));

    public static Operator Group<TKey, TElement>(Operator<Keyed<TKey, TElement>> input, KeyShape key, int stage, bool keepOrder) =>
        new ReduceOperator<TKey, TElement, IGrouping<TKey, TElement>>(
            input, key, scope => new GroupReducer<TKey, TElement>(key.Bind<TKey>(scope)), stage, keepOrder);

    public static Operator FoldByKey<TKey, TItem, TState>(
        Operator<Keyed<TKey, TItem>> input, KeyShape key, CodeTemplate start, CodeTemplate step, int stage, bool keepOrder) =>
        new ReduceOperator<TKey, TItem, TState>(
            input, key, scope => new CodeReducer<TKey, TItem, TState>(key.Bind<TKey>(scope), start.Bind(scope), step.Bind(scope)), stage, keepOrder);

    /// <summary>A bound only saves work. If computing it throws, the filter will throw too, should a row reach it.</summary>
    private static object? TryEvaluate(Scalar<object?> value, StageScope scope)
    {
        try
        {
            return value.Evaluate(scope);
        }
        catch (Exception) when (!scope.Cancellation.IsCancellationRequested)
        {
            return null;
        }
    }
}
