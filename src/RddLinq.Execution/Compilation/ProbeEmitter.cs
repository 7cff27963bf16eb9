using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Compilation;

/// <summary>Writes the lookup of a row in a <see cref="JoinTable{TKey, TRow}"/>, with hashing and equality inlined.</summary>
internal static class ProbeEmitter
{
    private const int MaxUnpolledCandidates = 16;

    public static void Write(LoopWriter loop, ProbeStep probe)
    {
        var entries = loop.Code.Hoist(probe.Table.Member(nameof(JoinTable<,>.Entries)));
        var outerRow = loop.NextRow;
        var (candidate, noMore, matchedOrNot) = (Label(), Label(), Label());
        var (next, end) = (loop.Local(typeof(int)), loop.Local(typeof(int)));
        var matched = probe.Matched is null ? null : loop.Code.LocalOf(probe.Matched);

        // The lookup may be skipped, so what it and later steps read must be loaded before it.
        foreach (var expression in probe.Expressions)
        {
            loop.Load(expression);
        }

        if (matched is not null)
        {
            loop.RowState.Add(matched);
            loop.Add(Assign(matched, Constant(false)));
        }

        var failure = probe.Failure is null ? null : loop.Code.LocalOf(probe.Failure);
        if (failure is not null)
        {
            loop.RowState.Add(failure);
            loop.Add(Assign(failure, Constant(null, failure.Type)));
        }

        var failed = loop.Code.Hoist(probe.Table.Member(nameof(JoinTable<,>.Failure)));
        var meetFailure = failure is null ? IfThen(failed.IsNotNull(), failed.Call(nameof(Tasks.Failure.Throw))) : (Expression)Assign(failure, failed);

        // Like LINQ, it does not compute the key when there is nothing to match.
        loop.Add(Assign(next, Constant(0)), Assign(end, Constant(0)));
        loop.Add(IfThen(Equal(ArrayLength(entries), Constant(0)), Block(meetFailure, Goto(noMore))));
        Expression[] key = [.. probe.KeyParts.Select(loop.Store)];
        var hash = FindBucket(loop, probe, key, next, end, noMore);

        loop.Mark(candidate);
        loop.GotoIf(GreaterThanOrEqual(next, end), noMore);
        var index = loop.Store(next);
        var entry = ArrayIndex(entries, index);
        loop.Add(PreIncrementAssign(next));
        if (hash is not null)
        {
            loop.GotoIf(NotEqual(entry.Member(nameof(JoinEntry<,>.Hash)), hash), candidate);
        }

        loop.GotoIf(Not(loop.Use(probe.Key.Equal(probe.Key.Unpack(entry.Member(nameof(JoinEntry<,>.Key))), key))), candidate);
        var payload = probe.Payload.Zip(Tuples.Items(entry.Member(nameof(JoinEntry<,>.Row)), probe.Payload.Length)).ToDictionary();
        if (probe.Residual is not null)
        {
            loop.GotoIf(Not(loop.Use(probe.Residual.Rewrite(node => node is Column column ? payload.GetValueOrDefault(column) : null))), candidate);
        }

        if (matched is not null)
        {
            loop.Add(Assign(matched, Constant(true)));
        }

        loop.Add(Goto(matchedOrNot));
        loop.Mark(noMore);
        if (probe.Searches)
        {
            loop.Add(meetFailure);
        }

        if (probe.Kind == JoinKind.Inner)
        {
            loop.Add(Goto(outerRow));
        }
        else if (probe.Kind == JoinKind.Left)
        {
            // A row passes unmatched once, and only if nothing matched it; an end below zero records that it has.
            loop.GotoIf(OrElse(matched!, LessThan(end, Constant(0))), outerRow);
            loop.Add(Assign(end, Constant(-1)));
        }

        loop.Mark(matchedOrNot);
        if (probe.Kind == JoinKind.Mark)
        {
            return;
        }

        loop.HasNestedLoops = true;
        loop.NextRow = probe.TakesFirst ? outerRow : candidate;
        foreach (var (column, value) in payload)
        {
            loop.DefineOnUse(column, matched is null ? value : Condition(matched, value, Default(value.Type)));
        }
    }

    /// <returns>The key's hash, if entries must be checked against it.</returns>
    private static ParameterExpression? FindBucket(
        LoopWriter loop, ProbeStep probe, Expression[] key, Expression next, Expression end, LabelTarget noMore)
    {
        var starts = loop.Code.Hoist(probe.Table.Member(nameof(JoinTable<,>.Starts)));
        var mask = loop.Code.Hoist(probe.Table.Member(nameof(JoinTable<,>.Mask)));
        var bucket = loop.Local(typeof(int));
        ParameterExpression? hash = null;
        if (probe.Key.IsInteger)
        {
            var lowest = loop.Code.Hoist(probe.Table.Member(nameof(JoinTable<,>.LowestKey)));
            var range = loop.Code.Hoist(probe.Table.Member(nameof(JoinTable<,>.DenseRange)));
            var offset = loop.Store(Convert(Subtract(key[0].As(typeof(long)), lowest), typeof(ulong)));
            loop.Add(IfThenElse(
                LessThan(offset, range),
                Assign(bucket, Convert(offset, typeof(int))),
                IfThenElse(NotEqual(range, Constant(0UL)), Goto(noMore), Assign(bucket, And(loop.Use(probe.Key.Hash(key)), mask)))));
        }
        else
        {
            hash = loop.Store(probe.Key.Hash(key));
            loop.Add(Assign(bucket, And(hash, mask)));
        }

        loop.Add(IfThenElse(
            Equal(ArrayLength(starts), Constant(0)),
            Block(Assign(next, bucket), Assign(end, Increment(bucket))),
            Block(Assign(next, ArrayIndex(starts, bucket)), Assign(end, ArrayIndex(starts, Increment(bucket))))));
        loop.Add(IfThen(GreaterThan(Subtract(end, next), Constant(MaxUnpolledCandidates)), loop.Frame.Call(nameof(LoopFrame.Poll))));
        return hash;
    }
}
