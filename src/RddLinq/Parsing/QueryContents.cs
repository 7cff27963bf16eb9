using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Parsing;

/// <summary>What the <see cref="Parameterizer"/> finds in a tree while it rewrites it, which only planning needs.</summary>
internal sealed class QueryContents
{
    /// <summary>The queries that the tree reaches by more than one path.</summary>
    public HashSet<Expression> Repeated { get; } = [];

    /// <summary>The names of the tree's operators.</summary>
    public HashSet<string> Operators { get; } = [];

    /// <summary>The row types of the user's collections.</summary>
    public HashSet<Type> OwnedTypes { get; } = [];

    /// <summary>The row types of the user's lazy sequences.</summary>
    public HashSet<Type> StreamedTypes { get; } = [];

    /// <summary>The types of the captured variables, and of the closures of delegates.</summary>
    public HashSet<Type> CapturedTypes { get; } = [];

    /// <summary>The slots of captured variables and of delegates.</summary>
    public List<Slot> NamedSlots { get; } = [];
}
