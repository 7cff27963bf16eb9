namespace RddLinq.Execution.Memory;

/// <summary>Finished rows that can move to disk to make room.</summary>
internal interface IEvictable
{
    void Evict();
}
