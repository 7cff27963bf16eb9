using RddLinq.Execution.Tasks;

namespace RddLinq.Formats.Output;

/// <summary>Writes rows as one file of a format. It is plain data, so it can be sent to a worker.</summary>
internal abstract class OutputFormat<T>
{
    /// <summary>What follows part-00000, such as ".csv"; empty for none.</summary>
    public abstract string Extension { get; }

    /// <summary>
    /// True if the format applies <see cref="SaveOptions.Compression"/> itself, and so is handed the file's own seekable stream.
    /// Otherwise the whole stream is compressed for it, and the codec's suffix added to the name.
    /// </summary>
    public virtual bool CompressesItself => false;

    /// <summary>Writes a complete file, even for no rows, and leaves the stream open. Several calls may run at once.</summary>
    public abstract void Write(Stream output, IEnumerable<Batch<T>> rows, TaskContext task);
}
