namespace RddLinq.Logical;

/// <summary>Hands out the indexes of one query's slots.</summary>
internal sealed class SlotCounter(int count)
{
    public int Count { get; private set; } = count;

    public int Next() => Count++;
}
