using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Aggregates;

/// <summary>Merges the states of later rows into those of earlier ones.</summary>
internal delegate void MergeStates<TState>(object?[] arguments, ref TState earlier, ref TState later);

/// <summary>The aggregate functions of one operator. Their states are packed in one struct.</summary>
internal sealed record Accumulation(ImmutableArray<AccumulatorSpec> Parts)
{
    public Type StateType => Tuples.TypeOf([.. Parts.Select(part => part.StoredType)]);

    public IEnumerable<Expression> Expressions => Parts.SelectMany(part => part.Expressions);

    public Expression[] StatesIn(Expression packed) => Tuples.Items(packed, Parts.Length);

    /// <summary>A <see cref="MergeStates{TState}"/>.</summary>
    public CodeTemplate CompileMerge() => CodeTemplate.Of(typeof(MergeStates<>).MakeGenericType(StateType), states =>
        Block(typeof(void), [.. Parts.Zip(StatesIn(states[0]), StatesIn(states[1])).Select(part => Merge(part.First, part.Second, part.Third)), Empty()]));

    private static Expression Merge(AccumulatorSpec part, Expression earlier, Expression later)
    {
        var merge = part.StateIn(earlier).Call("Merge", [part.StateIn(later), .. part.Context]);
        if (part.IsGuarded)
        {
            merge = AggregateEmitter.Guard(Block(Assign(earlier.Member(nameof(Guarded<>.Failure)), later.Member(nameof(Guarded<>.Failure))), merge), earlier);
        }

        return part.IsSettled(earlier) is { } isSettled ? IfThen(Not(isSettled), merge) : merge;
    }
}
