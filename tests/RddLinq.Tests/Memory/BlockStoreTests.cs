using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Tests.Memory;

public sealed class BlockStoreTests : RuntimeTest
{
    /// <summary>A context that is disposed of releases the blocks of tasks that are still running, and their job does so again when it ends.</summary>
    [Fact]
    public async Task A_block_that_is_published_during_a_release_goes_with_that_one_or_the_next()
    {
        var workspace = Context(Ample).Engine.Workspace;
        var task = new TaskContext { Workspace = workspace, Owner = 1 };

        var publishing = WithinPatience(() => Enumerable.Range(0, 50_000).Sum(row => Publish(row).Rows[0]));
        while (!publishing.IsCompleted)
        {
            workspace.Blocks.Release(task.Owner);
        }

        Assert.Equal(50_000, await publishing);
        workspace.Blocks.Release(task.Owner);
        Assert.Equal(0, workspace.Memory.Used);

        StoredOutput Publish(int row)
        {
            var rows = new RowStore<int>(new TaskContext { Workspace = workspace });
            rows.Add(0, in row);
            return workspace.Blocks.Publish(rows, task);
        }
    }
}
