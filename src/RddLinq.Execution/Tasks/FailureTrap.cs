namespace RddLinq.Execution.Tasks;

/// <summary>Makes rows end where they fail, for an operator that reads further than LINQ would, and keeps the failure for whoever gets that far.</summary>
internal sealed class FailureTrap(CancellationToken cancellation)
{
    public Failure? Failure { get; private set; }

    public IEnumerable<Batch<T>> UntilFailure<T>(IEnumerable<Batch<T>> batches)
    {
        using var source = batches.GetEnumerator();
        while (TryMoveNext(source))
        {
            yield return source.Current;
        }
    }

    /// <summary>Ends these rows with the failure, if there has been one by then.</summary>
    public IEnumerable<Batch<T>> ThenFailure<T>(IEnumerable<Batch<T>> batches)
    {
        foreach (var batch in batches)
        {
            yield return batch;
        }

        Failure?.Throw();
    }

    private bool TryMoveNext<T>(IEnumerator<T> source)
    {
        try
        {
            return source.MoveNext();
        }
        catch (Exception error) when (Failure.CanWait(error, cancellation))
        {
            Failure = new Failure(error);
            return false;
        }
    }
}
