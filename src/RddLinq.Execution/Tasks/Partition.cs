namespace RddLinq.Execution.Tasks;

/// <summary>
/// The recipe for one partition's rows. It is plain data, so it can be sent to a worker, and reading it again gives the
/// same rows, so a task can be retried.
/// </summary>
internal abstract class Partition<T>
{
    /// <summary>Computes the rows lazily. Disposing of the enumerator releases everything that the read holds.</summary>
    public abstract IEnumerable<Batch<T>> Read(TaskContext task);
}
