using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>A task whose output is divided according to the memory that it happened to get.</summary>
internal interface IMemoryDependent
{
    /// <summary>The same task, made to divide its rows as they were in an output that was lost.</summary>
    Partition<StoredOutput> Repeating(StoredOutput lost);
}
