namespace RddLinq.Tests.Memory;

/// <summary>A row that the query makes itself, so that only the engine holds it.</summary>
public sealed record Item(long Id, long Key, string Text)
{
    public static Item At(long id) => new(id, id * 7919 % 1501, $"text {id * 31 % 4001}");
}
