using System.Runtime.InteropServices;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>Operators that rearrange whole partitions without looking at the rows.</summary>
internal static class Layouts
{
    /// <summary>A later input is not started until it is reached.</summary>
    public static Operator<T> Concat<T>(Operator[] inputs) => new FunctionOperator<T>(scope =>
        inputs.Cast<Operator<T>>().SelectMany(input => input.Partitions(scope).Guarded()));

    /// <summary>Arrays are read backwards in place; anything else is stored first.</summary>
    public static Operator<T> Reverse<T>(Operator<T> input, int stage) => new FunctionOperator<T>(scope =>
    {
        var rows = new PlannedInput<T>(input, scope);
        return rows.IfListed() is { } listed && listed.All(part => part is ArrayPartition<T>)
            ? [.. listed.Reverse().Select(part => new ArrayBackwards<T>(((ArrayPartition<T>)part).Rows))]
            : rows.Store(stage, part => new Backwards<T>(part)).Outputs.Reverse().Select(Partition<T> (output) => new LastBucketFirst<T>(output)).ToArray();
    });

    /// <summary>Cuts the rows into this many partitions of even size, as <c>Parallelize</c> does.</summary>
    public static Partition<T>[] Slice<T>(StageScope scope, int stage, PartitionSource<T> input, int count) =>
        Slice<T>(Store(scope, stage, input), count);

    public static Partition<T>[] Slice<T>(StoredStage stored, int count)
    {
        var total = stored.Rows;
        return Partitions.Create(count, index =>
        {
            var (skip, end) = (Partitions.SliceStart(total, index, count), Partitions.SliceStart(total, index + 1, count));
            var parts = new List<Partition<T>>();
            long start = 0;
            foreach (var output in stored.Outputs)
            {
                var (from, to) = (Math.Max(skip, start), Math.Min(end, start + output.Rows[0]));
                if (from < to)
                {
                    parts.Add(new SlicePartition<T>(new BucketPartition<T>([output], 0), from - start, to - from));
                }

                start += output.Rows[0];
            }

            return new ChainPartition<T>(parts);
        });
    }

    /// <summary>Computes the input once for the job, however many operators read it.</summary>
    /// <param name="key">Identifies the input within the job.</param>
    /// <param name="readsAll">If not, the reader may stop before a row that fails, so after a failure it computes its own rows.</param>
    public static Operator<T> Shared<T>(Operator<T> input, int stage, object key, bool readsAll) => new FunctionOperator<T>(scope =>
    {
        var root = scope.Job.Scope;
        try
        {
            var stored = root.Once((key, scope.Bindings), () => Store<T>(root.Own(root.Child(streamed: false, scope.Bindings)), stage, input.Partitions));
            return stored.ByTask<T>();
        }
        catch (Exception) when (!readsAll && !scope.Cancellation.IsCancellationRequested)
        {
            return input.Partitions(scope);
        }
    });

    private static StoredStage Store<T>(StageScope scope, int stage, PartitionSource<T> input) =>
        StoredStage.Run(scope, stage, run => input(run).Map((part, _) => new CopyPartition<T>(part)));

    private sealed class ArrayBackwards<T>(Batch<T> rows) : Partition<T>
    {
        public override IEnumerable<Batch<T>> Read(TaskContext task)
        {
            var buffer = new T[Math.Min(rows.Count, Batches.Size)];
            for (var end = rows.Count; end > 0; end -= buffer.Length)
            {
                var count = Math.Min(end, buffer.Length);
                rows.Span[(end - count)..end].CopyTo(buffer);
                Array.Reverse(buffer, 0, count);
                yield return new(buffer, 0, count);
            }
        }
    }

    /// <summary>Stores each stretch of rows backwards, in a bucket of its own. The cuts depend only on the rows, so they repeat.</summary>
    private sealed class Backwards<T>(Partition<T> input) : StorePartition<T>
    {
        protected override T[]? Write(TaskContext task, Func<int, RowStore<T>> open)
        {
            var store = open(0);
            var stretch = new List<T>();
            long bytes = 0;
            foreach (var batch in input.Read(task))
            {
                foreach (ref readonly var row in batch.Span)
                {
                    stretch.Add(row);
                    bytes += RowSize<T>.Total(in row, task.Kept);
                    if (bytes >= Batches.MaxHeldBytes / 4)
                    {
                        Flush();
                    }
                }
            }

            Flush();
            return null;

            void Flush()
            {
                stretch.Reverse();
                store.Add(store.AddBucket(), CollectionsMarshal.AsSpan(stretch));
                stretch.Clear();
                bytes = 0;
            }
        }
    }

    private sealed class LastBucketFirst<T>(StoredOutput output) : Partition<T>
    {
        public override IEnumerable<Batch<T>> Read(TaskContext task) =>
            Enumerable.Range(0, output.Rows.Count).Reverse().SelectMany(bucket => output.Read<T>(bucket, task));
    }
}
