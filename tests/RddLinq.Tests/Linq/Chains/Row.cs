namespace RddLinq.Tests.Linq.Chains;

/// <summary>The row of every random chain. Its doubles are multiples of a quarter, so sums are exact in any order.</summary>
public sealed record Row(int Id, int K, string? S, double D, int? N)
{
    public override string ToString() => FormattableString.Invariant($"({Id}, {K}, {S ?? "null"}, {D}, {(object?)N ?? "null"})");
}

/// <summary>Methods that the engine cannot see into.</summary>
public static class UserCode
{
    public static int Mix(int value) => (value * 7 & int.MaxValue) % 5;

    public static int Trap(int value) => value % 11 == 5 ? throw new FormatException("The trap sprang.") : value;

    public static IEnumerable<int> UpTo(int count)
    {
        for (var i = 0; i < count % 3; i++)
        {
            yield return i;
        }
    }
}

/// <summary>Numbers are equal, and ordered, by their remainder.</summary>
public sealed class ModuloThree : IEqualityComparer<int>, IComparer<int>
{
    public static readonly ModuloThree Instance = new();

    public bool Equals(int x, int y) => x % 3 == y % 3;

    public int GetHashCode(int obj) => obj % 3;

    public int Compare(int x, int y) => (x % 3).CompareTo(y % 3);
}
