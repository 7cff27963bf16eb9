using System.Runtime.ExceptionServices;
using RddLinq.Execution.Tasks;

namespace RddLinq.Formats.Text;

/// <summary>Reads a split's rows into arrays that are reused for each batch.</summary>
internal abstract class BatchFiller
{
    public const int Capacity = Batches.Size;

    /// <summary>A batch ends early once it holds this much text, so that long rows cannot fill memory.</summary>
    protected const int MostText = 1 << 20;

    /// <summary>The rows that the arrays hold; it stays right when <see cref="Fill"/> throws.</summary>
    protected int Count { get; set; }

    /// <summary>The size of each batch in turn. Rows that came before an exception are delivered before it.</summary>
    public IEnumerable<int> Counts()
    {
        for (var more = true; more;)
        {
            ExceptionDispatchInfo? failure = null;
            Count = 0;
            try
            {
                more = Fill();
            }
            catch (DataFileException error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
            }

            yield return Count;
            failure?.Throw();
        }
    }

    /// <summary>Adds up to <see cref="Capacity"/> rows, and says whether more may follow.</summary>
    protected abstract bool Fill();
}
