using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Tasks;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Compilation;

/// <summary>Writes the end of a loop that aggregates.</summary>
internal static class AggregateEmitter
{
    /// <summary>Moves the states of an aggregate without keys into variables, where they can live in registers.</summary>
    public static Expression[] OpenStates(LoopWriter loop, Accumulation accumulation)
    {
        var box = loop.Target(typeof(StrongBox<>).MakeGenericType(accumulation.StateType));
        return [.. accumulation.StatesIn(box.Member(nameof(StrongBox<>.Value))).Select(stored =>
        {
            var state = loop.Code.Hoist(stored);
            loop.Epilogue.Add(Assign(stored, state));
            return state;
        })];
    }

    /// <summary>Finds or adds the row's entry in an <see cref="AggregateTable{TKey, TState}"/> and updates it in place.</summary>
    public static void Group(LoopWriter loop, GroupOutput group)
    {
        var table = loop.Target(typeof(AggregateTable<,>).MakeGenericType(group.Key.Type, group.Accumulation.StateType));
        var tableSlots = table.Member(nameof(AggregateTable<,>.Slots));
        var tableEntries = table.Member(nameof(AggregateTable<,>.Entries));
        var (slots, entries) = (loop.Code.Hoist(tableSlots), loop.Code.Hoist(tableEntries));
        var mask = Decrement(ArrayLength(slots));
        var (probe, add, found, update) = (Label(), Label(), Label(), Label());

        var slice = group.Key.IsText ? loop.SliceIn(group.KeyParts[0]) : null;
        Expression[] key = slice is null ? [.. group.KeyParts.Select(loop.Store)] : [slice];
        var index = loop.Local(typeof(int));
        var entry = ArrayAccess(entries, index);
        var isEntryOfKey = group.Key.Equal(group.Key.Unpack(ArrayIndex(entries, index).Member(nameof(Keyed<,>.Key))), key);
        var remember = group.Key.HashByAddress(key) is { } quickHash ? Guess(loop, table, quickHash, index, isEntryOfKey, update) : Empty();
        var hash = loop.Store(group.Key.Hash(key));
        var at = loop.Store(hash);

        loop.Mark(probe);
        var slot = loop.Store(ArrayIndex(slots, And(at, mask)));
        loop.GotoIf(Equal(slot, Constant(0L)), add);
        loop.Add(PreIncrementAssign(at), Assign(index, Decrement(Convert(slot, typeof(int)))));
        loop.GotoIf(NotEqual(Convert(RightShift(slot, Constant(32)), typeof(int)), hash), probe);
        loop.GotoIf(group.Key.IsHashUnique ? Constant(true) : loop.Use(isEntryOfKey), found);
        loop.Add(Goto(probe));

        loop.Mark(add);
        var added = slice is null
            ? table.Call(nameof(AggregateTable<,>.Add), hash, Tuples.Pack(key))
            : table.Call(nameof(AggregateTable<,>.AddSlice), [hash, .. slice.Parts]);
        loop.Add(Assign(index, added), Assign(slots, tableSlots), Assign(entries, tableEntries));
        loop.Add(Label(found), remember, Label(update));
        Update(loop, group.Accumulation, group.Accumulation.StatesIn(entry.Member(nameof(Keyed<,>.Value))));
    }

    public static void Update(LoopWriter loop, Accumulation accumulation, Expression[] states)
    {
        // Each accumulator may skip its own steps, so no column can be loaded inside one.
        foreach (var expression in accumulation.Expressions)
        {
            loop.Load(expression);
        }

        var nextRow = loop.NextRow;
        foreach (var (accumulator, stored) in accumulation.Parts.Zip(states))
        {
            var start = loop.Body.Count;
            var skip = loop.NextRow = Label();
            if (accumulator.IsSettled(stored) is { } isSettled)
            {
                loop.GotoIf(isSettled, skip);
            }

            foreach (var step in accumulator.Steps)
            {
                LoopCompiler.Write(loop, step);
            }

            var method = accumulator.TakesStates ? "Merge" : "Add";
            loop.Add(accumulator.StateIn(stored).Call(method, [.. accumulator.Arguments.Select(loop.Use), .. accumulator.Context.Select(loop.Code.Hoist)]));
            loop.Mark(skip);
            if (accumulator.IsGuarded)
            {
                var update = Block(typeof(void), loop.Body[start..]);
                loop.Body.RemoveRange(start, loop.Body.Count - start);
                loop.Add(Guard(update, stored));
            }
        }

        loop.NextRow = nextRow;
    }

    /// <summary>Keeps an exception in a <see cref="Guarded{TState}"/> state.</summary>
    public static Expression Guard(Expression update, Expression stored)
    {
        var error = Variable(typeof(Exception), "error");
        var keep = Assign(stored.Member(nameof(Guarded<>.Failure)), New(typeof(Failure).GetConstructors()[0], error));
        return TryCatch(Block(typeof(void), update), Catch(error, Block(typeof(void), keep)));
    }

    /// <summary>Tries the entry that <see cref="EntryHints"/> suggests, and goes to <paramref name="hit"/> if it is the key's.</summary>
    /// <returns>The statement that records the right entry after a wrong guess.</returns>
    private static Expression Guess(LoopWriter loop, Expression table, Expression quickHash, Expression index, Expression isEntryOfKey, LabelTarget hit)
    {
        var hints = loop.Code.Hoist(table.Member(nameof(AggregateTable<,>.Hints)));
        var cells = loop.Code.Hoist(hints.Call(nameof(EntryHints.Open), Subtract(loop.End, loop.Start)));
        var cell = loop.Local(typeof(int));
        loop.Add(IfThen(cells.IsNotNull(), Block(
            Assign(cell, Convert(RightShift(loop.Use(quickHash), Constant(64 - EntryHints.Bits)), typeof(int))),
            Assign(index, Decrement(Convert(ArrayIndex(cells, cell), typeof(int)))),
            IfThen(AndAlso(GreaterThanOrEqual(index, Constant(0)), loop.Use(isEntryOfKey)), Goto(hit)))));
        return IfThen(cells.IsNotNull(), Assign(cells, hints.Call(nameof(EntryHints.Correct), cell, index)));
    }
}
