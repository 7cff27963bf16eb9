using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Aggregates;

/// <summary>One aggregate function with its input.</summary>
/// <param name="State">
/// A struct whose default value means no rows, with the methods <c>Add(arguments, context)</c> and <c>Merge(later, context)</c>.
/// Merging a state of one row must equal adding that row. An <c>IsDone</c> property says that no later row can change it.
/// </param>
/// <param name="Steps">Filters and projections that apply to this function only.</param>
/// <param name="Context">Values that are the same for every row, such as a comparer.</param>
/// <param name="IsGuarded">An exception is kept in the state, and thrown only if the result is read.</param>
internal sealed record AccumulatorSpec(
    Type State, ImmutableArray<LoopStep> Steps, ImmutableArray<Expression> Arguments, ImmutableArray<Expression> Context, bool IsGuarded = false)
{
    /// <summary>The one argument is a state of other rows, to be merged.</summary>
    public bool TakesStates { get; init; }

    public Type StoredType => IsGuarded ? typeof(Guarded<>).MakeGenericType(State) : State;

    public IEnumerable<Expression> Expressions => [.. Steps.SelectMany(step => step.Expressions), .. Arguments, .. Context];

    /// <summary>Adding in another grouping could round differently.</summary>
    public bool Rounds => State.GenericTypeArguments.Append(State).Any(type => type.IsDefined(typeof(RoundsAttribute), inherit: false));

    /// <summary>Making a state for each row costs about what updating one does: it neither allocates nor stops early.</summary>
    public bool IsCheapForOneRow =>
        !(State.IsGenericType && State.GetGenericTypeDefinition() is var kind && (kind == typeof(DistinctState<>) || kind == typeof(TopState<,>)))
        && (Steps.IsEmpty || State.GetProperty("IsDone") is null);

    public Expression StateIn(Expression stored) => IsGuarded ? stored.Member(nameof(Guarded<>.State)) : stored;

    /// <summary>The state, for a reader of the result.</summary>
    public Expression Read(Expression stored) => IsGuarded ? stored.Member(nameof(Guarded<>.Checked)) : stored;

    /// <summary>Whether LINQ would have stopped reading by now; null if it never stops.</summary>
    public Expression? IsSettled(Expression stored)
    {
        var isDone = State.GetProperty("IsDone") is { } property ? Property(StateIn(stored), property) : null;
        var hasFailed = IsGuarded ? stored.Member(nameof(Guarded<>.Failure)).IsNotNull() : null;
        return isDone is null || hasFailed is null ? isDone ?? hasFailed : OrElse(hasFailed, isDone);
    }

    public AccumulatorSpec Rewrite(Func<Expression, Expression> rewrite) => this with
    {
        Steps = [.. Steps.Select(step => step switch
        {
            LetStep let => let with { Value = rewrite(let.Value) },
            WhereStep where => where with { Predicate = rewrite(where.Predicate) },
            _ => step,
        })],
        Arguments = [.. Arguments.Select(rewrite)],
        Context = [.. Context.Select(rewrite)],
    };
}
