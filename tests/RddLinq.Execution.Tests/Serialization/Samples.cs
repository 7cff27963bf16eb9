using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Tests.Serialization;

internal record Shape(string Name);

internal sealed record Circle(string Name, double Radius) : Shape(Name);

internal sealed record Person(int Id, string? Name, decimal Balance, DateTime Born);

internal sealed class Node
{
    public int Value { get; set; }

    public Node? Next { get; set; }

    public object? Tag { get; set; }
}

internal sealed class Doubler(int value)
{
    private readonly int value = value * 2;

    public int Value => value;
}

internal sealed class Suit
{
    public static readonly Suit Hearts = new("hearts");
    public static readonly Suit Spades = new("spades");

    private Suit(string name) => Name = name;

    public string Name { get; }
}

internal sealed class Tally
{
    public static readonly Tally Zero = new();

    public List<int> Items { get; } = [];
}

internal sealed class Inventory(string owner) : Dictionary<string, int>(StringComparer.OrdinalIgnoreCase)
{
    public string Owner => owner;
}

[InlineArray(3)]
internal struct ThreeNames
{
    private string first;
}

internal sealed record Job(string Name, List<Step> Steps);

internal sealed record Step(Func<int, int>? Callback);

internal sealed record Native(int Id, nint Handle);

internal sealed class Finalized
{
    ~Finalized() => GC.KeepAlive(this);
}
