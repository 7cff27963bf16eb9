using System.Collections.Immutable;
using System.Linq.Expressions;
using System.Numerics;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Sources;

namespace RddLinq.Logical;

/// <summary>
/// What the optimizer may ask about this execution's values. Each answer is recorded, and a cached plan is used again only
/// for values that give the same answers.
/// </summary>
internal sealed class Facts(IReadOnlyList<object?> values)
{
    private const long Unknown = -1;

    private readonly Dictionary<Question, long> answers = [];

    private enum Topic
    {
        IsNotNull,
        IsPositive,
        HasNoNulls,
        Size,
        IsStream,
        UsesBounds,
        HasOwnContains,
        IsInMemory,
        CountsFromEnd,
    }

    public Assumptions Assumptions => new([.. answers.Select(answer => answer.Key.Is(answer.Value))]);

    public bool IsNotNull(Slot slot) => slot.Index < values.Count && Ask(Topic.IsNotNull, slot, null) == 1;

    /// <summary>For a count that is a literal or a variable; null for any other.</summary>
    public bool? IsPositive(Expression count) => count switch
    {
        ConstantExpression { Value: int literal } => literal > 0,
        Slot slot when slot.Type == typeof(int) => Ask(Topic.IsPositive, slot, null) == 1,
        _ => null,
    };

    /// <summary>It looks at every row at each execution, so it is asked only where a join plan depends on it.</summary>
    public bool HasNoNulls(Scan scan) => Ask(Topic.HasNoNulls, scan.Source, scan.RowType) == 1;

    /// <summary>Rounded up to a power of two, so that similar sizes share a plan.</summary>
    public long? EstimatedRows(Scan scan) => Ask(Topic.Size, scan.Source, scan.RowType) is not Unknown and var rows ? rows : null;

    public bool IsStream(Scan scan) => Ask(Topic.IsStream, scan.Source, scan.RowType) == 1;

    public bool UsesBounds(Scan scan) => Ask(Topic.UsesBounds, scan.Source, scan.RowType) == 1;

    /// <inheritdoc cref="IUserCollection.HasOwnContains"/>
    public bool HasOwnContains(Scan scan) => Ask(Topic.HasOwnContains, scan.Source, scan.RowType) == 1;

    public bool IsInMemory(Scan scan) => Ask(Topic.IsInMemory, scan.Source, scan.RowType) == 1;

    /// <summary>For a <see cref="Range"/>, or an <see cref="Index"/> as its start.</summary>
    public (bool Start, bool End) CountsFromEnd(Slot slot) => Ask(Topic.CountsFromEnd, slot, null) is var ends ? ((ends & 1) != 0, (ends & 2) != 0) : default;

    private long Ask(Topic topic, Slot slot, Type? rowType)
    {
        var question = new Question(topic, slot.Index, rowType);
        return answers.TryGetValue(question, out var answer) ? answer : answers[question] = question.Answer(values);
    }

    private sealed record Question(Topic Topic, int Slot, Type? RowType)
    {
        public Func<IReadOnlyList<object?>, bool> Is(long expected) => values => Answer(values) == expected;

        public long Answer(IReadOnlyList<object?> values)
        {
            var value = values[Slot];
            if (value is null || Topic == Topic.IsNotNull)
            {
                return value is null ? Unknown : 1;
            }

            if (Topic == Topic.IsPositive)
            {
                return (int)value > 0 ? 1 : 0;
            }

            if (Topic == Topic.CountsFromEnd)
            {
                var range = value as Range? ?? Range.StartAt((Index)value);
                return (range.Start.IsFromEnd ? 1 : 0) | (range.End.IsFromEnd ? 2 : 0);
            }

            var scan = OpenedSource.In(value, RowType!, parallelism: 1).Scan;
            return Topic switch
            {
                Topic.HasNoNulls => scan is IUserCollection rows && rows.HasNoNulls() ? 1 : 0,
                Topic.Size => scan.EstimatedRows is { } rows ? (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Min(rows, 1L << 62)) : Unknown,
                Topic.IsStream => scan.IsStream ? 1 : 0,
                Topic.IsInMemory => scan is IUserCollection && !scan.IsStream ? 1 : 0,
                Topic.UsesBounds => scan is TableScan { UsesBounds: true } ? 1 : 0,
                _ => value is IQueryable || scan is IUserCollection { HasOwnContains: true } ? 1 : 0,
            };
        }
    }
}

/// <summary>The answers that a plan was made under.</summary>
internal sealed record Assumptions(ImmutableArray<Func<IReadOnlyList<object?>, bool>> Checks)
{
    public bool HoldFor(IReadOnlyList<object?> values)
    {
        foreach (var check in Checks)
        {
            if (!check(values))
            {
                return false;
            }
        }

        return true;
    }
}
