using RddLinq.Execution.Expressions;
using RddLinq.Execution.Sources;

namespace RddLinq.Logical;

/// <summary>A source and its state for one execution.</summary>
internal sealed record OpenedSource(Source Source, SourceScan Scan)
{
    /// <summary>Asks the user's collection itself.</summary>
    public static bool Contains<T>(object slotValue, T item) => ((CollectionSource<T>)((OpenedSource)slotValue).Source).Rows.Contains(item);

    /// <summary>What a scan's slot holds, opened if it is still a plain collection.</summary>
    public static OpenedSource In(object? slotValue, Type rowType, int parallelism)
    {
        if (slotValue is OpenedSource opened)
        {
            return opened;
        }

        var source = Generic.New<Source>(typeof(CollectionSource<>), [rowType], slotValue, null);
        return new OpenedSource(source, source.Open(parallelism, CancellationToken.None));
    }
}
