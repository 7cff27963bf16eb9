namespace RddLinq.Execution.Tasks;

/// <summary>Something a task did that must count once, however often the task runs.</summary>
internal interface ITaskEffect
{
    /// <summary>Called on the driver, in partition order, for the attempt whose rows were used.</summary>
    void Commit();
}
