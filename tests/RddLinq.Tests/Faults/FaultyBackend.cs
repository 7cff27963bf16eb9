using System.Runtime.CompilerServices;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Tests.Faults;

/// <summary>Runs tasks in this process, but fails some, at their start, midway or at their end, and loses some of what they stored.</summary>
internal sealed class FaultyBackend(Workspace workspace, int parallelism, int seed) : LocalBackend(workspace, parallelism)
{
    /// <summary>The attempts that a context needs to get past the failures.</summary>
    public const int Attempts = 3;

    /// <summary>Computing a block again runs more tasks, which would lose more blocks without end.</summary>
    private const int LossesInAJob = 3;

    private readonly Lock gate = new();

    // Apart, so that how soon each kind of fault comes does not depend on how the threads interleave the two.
    private readonly Random failureDraws = new(seed);
    private readonly Random lossDraws = new(seed + 1000);

    private readonly ConditionalWeakTable<object, StrongBox<int>> runsOfTask = [];
    private readonly List<BlockId> blocks = [];
    private int lossesLeft;

    public int Failures { get; private set; }

    public int Losses { get; private set; }

    public override IEnumerable<Batch<T>> Run<T>(Partition<T> partition, TaskContext task)
    {
        var batchesBeforeFailure = Plan(partition);
        foreach (var batch in base.Run(partition, task))
        {
            if (batchesBeforeFailure-- == 0)
            {
                throw Fail();
            }

            Note(batch.Rows as StoredOutput[] ?? [], task);
            yield return batch;
        }

        if (batchesBeforeFailure >= 0)
        {
            throw Fail();
        }
    }

    public override void Release(long owner)
    {
        base.Release(owner);
        lock (gate)
        {
            blocks.RemoveAll(block => block.Owner == owner);
        }
    }

    /// <returns>A negative number if this attempt is to succeed.</returns>
    private int Plan(object partition)
    {
        lock (gate)
        {
            var runs = runsOfTask.GetOrCreateValue(partition);
            return ++runs.Value < Attempts && failureDraws.Next(4) == 0 ? failureDraws.Next(4) : -1;
        }
    }

    private TimeoutException Fail()
    {
        lock (gate)
        {
            Failures++;
            return new TimeoutException("An injected failure.");
        }
    }

    private void Note(StoredOutput[] published, TaskContext task)
    {
        BlockId? lost = null;
        lock (gate)
        {
            lossesLeft = blocks.Count == 0 ? LossesInAJob : lossesLeft;
            blocks.AddRange(published.Select(output => output.Block));
            if (blocks.Count > 0 && lossesLeft > 0 && lossDraws.Next(4) == 0)
            {
                (lost, lossesLeft, Losses) = (blocks[lossDraws.Next(blocks.Count)], lossesLeft - 1, Losses + 1);
            }
        }

        if (lost is { } block)
        {
            task.Workspace.Blocks.Drop(block);
        }
    }
}
