namespace RddLinq.Execution.Storage;

/// <summary>Stored rows are gone or damaged. The scheduler computes them again and retries the task that read them.</summary>
internal sealed class BlockLostException(BlockId block, Exception? cause = null)
    : IOException($"Stored rows of an earlier stage were lost. {cause?.Message}".TrimEnd(), cause)
{
    public BlockId Block => block;
}
