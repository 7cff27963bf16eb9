using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Reading;

/// <summary>Shows the levels of a nested column's next slot.</summary>
internal sealed class LevelCursor(LeafReader leaf)
{
    private const int Ahead = 512;

    private readonly int[] repetitions = new int[Ahead];
    private readonly int[] definitions = new int[Ahead];
    private int next;
    private int count;

    public bool IsAtEnd => next == count && !Refill();

    /// <summary>At the end it is 0, as if another row began.</summary>
    public int Repetition => IsAtEnd ? 0 : repetitions[next];

    public int Definition => IsAtEnd ? throw ByteCursor.EndsEarly() : definitions[next];

    public void Start(RowGroup group)
    {
        leaf.Start(group);
        (next, count) = (0, 0);
    }

    /// <summary>Passes the slot and gives its definition level. A value in it must be read before the levels are looked at again.</summary>
    public int Take()
    {
        var definition = Definition;
        next++;
        return definition;
    }

    private bool Refill()
    {
        (next, count) = (0, leaf.Claim(Ahead));
        leaf.Repetitions.Read(repetitions.AsSpan(0, count));
        leaf.Definitions.Read(definitions.AsSpan(0, count));
        return count > 0;
    }
}
