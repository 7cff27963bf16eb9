using RddLinq.Execution.Storage;

namespace RddLinq.Execution.Scheduling;

/// <summary>Can compute its stored blocks again.</summary>
internal interface ILineage
{
    void Recover(BlockId lost, CancellationToken cancellation);
}
