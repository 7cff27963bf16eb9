using System.Diagnostics;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation.Text;
using RddLinq.Execution.Compilation.Vectors;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Sorting;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Compilation;

/// <summary>Writes a <see cref="Pipeline"/> as one <see cref="LoopBody"/>, with the user's lambdas inlined.</summary>
internal static class LoopCompiler
{
    /// <summary>Exceptions are slow, so a tentative filter that keeps throwing gives up.</summary>
    private const int MaxTentativeFailures = 16;

    public static CodeTemplate Compile(Pipeline pipeline) => new(code =>
    {
        var loop = new LoopWriter(code);
        var input = Parameter(typeof(object), "input");
        var (start, end) = (loop.Start, loop.End);
        var exit = Label();

        // The index is advanced before the row is used, so that dropping a row is one jump.
        var next = code.Hoist(start);
        var index = loop.Local(typeof(int));
        var arrays = OpenInput(loop, pipeline.Input, input, index);
        var states = pipeline.Output is FoldOutput fold ? AggregateEmitter.OpenStates(loop, fold.Accumulation) : null;
        if (states is not null && VectorLoop.TryWrite(pipeline, new VectorTarget(code, arrays, next, end, states, loop.Counter)) is { } vectorized)
        {
            loop.Add(vectorized);
        }

        loop.Mark(loop.NextRow);
        loop.GotoIf(GreaterThanOrEqual(next, end), exit);
        loop.Add(Assign(index, next), PreIncrementAssign(next));
        if (CallsOut(pipeline))
        {
            loop.Poll();
        }

        foreach (var step in pipeline.Steps)
        {
            Write(loop, step);
        }

        switch (pipeline.Output)
        {
            case EmitOutput emit:
                Emit(loop, emit, exit);
                break;
            case GroupOutput group:
                AggregateEmitter.Group(loop, group);
                break;
            case FoldOutput { Accumulation: var accumulation }:
                AggregateEmitter.Update(loop, accumulation, states!);
                break;
        }

        loop.Add(Goto(loop.NextRow), Label(exit));
        var body = Block(code.Variables, [.. code.Prologue, .. loop.Body, .. loop.Epilogue, next]);
        return Lambda<LoopBody>(body, code.Arguments, loop.Frame, input, start, end);
    });

    /// <summary>Writes a step that stays within one row.</summary>
    public static void Write(LoopWriter loop, LoopStep step)
    {
        switch (step)
        {
            case LetStep let:
                loop.Define(let.Column, let.Value);
                break;
            case WhereStep { IsTentative: false } where:
                loop.GotoIf(Not(loop.Use(where.Predicate)), loop.NextRow);
                break;
            case WhereStep where:
                var failures = loop.Persistent(typeof(int));
                var attempt = TryCatch(loop.Use(where.Predicate), Catch(typeof(Exception), Block(PreIncrementAssign(failures), Constant(true))));
                var passes = loop.Code.Variable(typeof(bool));
                loop.Add(IfThen(LessThan(failures, Constant(MaxTentativeFailures)), Block(Assign(passes, attempt), IfThen(Not(passes), Goto(loop.NextRow)))));
                break;
            case CutoffStep cutoff:
                var admits = loop.PerTask(typeof(Cutoff)).Call(nameof(Cutoff.Admits), cutoff.Prefix, loop.Code.Hoist(cutoff.Count));
                loop.GotoIf(Not(loop.Use(admits)), loop.NextRow);
                break;
            case NumberStep number:
                var first = loop.Code.Hoist(Call(((Delegate)Positions.First).Method, loop.Frame.Member(nameof(LoopFrame.PartitionIndex))));
                loop.Define(number.Position, Add(first, PostIncrementAssign(loop.Persistent(typeof(long)))));
                break;
            case CountStep count:
                loop.Add(PreIncrementAssign(loop.Counter(count.Counter)));
                break;
            case ForEachStep each:
                ForEach(loop, each);
                break;
            case ProbeStep probe:
                ProbeEmitter.Write(loop, probe);
                break;
            default:
                throw new UnreachableException($"No code for {step.GetType().Name}.");
        }
    }

    /// <returns>The array that holds each column, where it has one to itself.</returns>
    private static Dictionary<Column, Expression> OpenInput(LoopWriter loop, LoopInput source, Expression input, Expression index)
    {
        var arrays = new Dictionary<Column, Expression>();
        if (source is RowInput rows)
        {
            var array = loop.Code.Hoist(input.As(rows.RowType.MakeArrayType()));
            var row = ArrayIndex(array, index);
            foreach (var (column, value) in source.Columns.Zip(rows.Unpack(row)))
            {
                loop.DefineOnUse(column, value);
                if (value == row)
                {
                    arrays[column] = array;
                }
            }
        }
        else
        {
            foreach (var (position, column) in source.Columns.Index())
            {
                arrays[column] = loop.Code.Hoist(ArrayIndex(input.As(typeof(Array[])), Constant(position)).As(column.Type.MakeArrayType()));
                loop.DefineOnUse(column, ArrayIndex(arrays[column], index));
            }
        }

        return arrays;
    }

    /// <summary>A call may be slow, so polling once a batch would not be enough.</summary>
    private static bool CallsOut(Pipeline pipeline) =>
        pipeline.Steps.SelectMany(step => step.Expressions).Concat(pipeline.Output.Expressions)
            .Any(expression => expression.Has(node => node is MethodCallExpression or InvocationExpression));

    private static void ForEach(LoopWriter loop, ForEachStep step)
    {
        if (SplitEmitter.TryWrite(loop, step))
        {
            return;
        }

        var cursor = loop.PerTask(typeof(Cursor<>).MakeGenericType(step.Item.Type));
        var items = loop.Store(cursor.Call(nameof(Cursor<>.Open), step.Collection.As(typeof(IEnumerable<>).MakeGenericType(step.Item.Type))));
        var next = loop.Store(Constant(0));
        var item = loop.Code.LocalOf(step.Item);
        loop.RowState.Add(item);
        var outerRow = loop.OpenNestedLoop();
        loop.Add(IfThenElse(
            LessThan(next, ArrayLength(items)),
            Block(Assign(item, ArrayIndex(items, next)), PreIncrementAssign(next)),
            IfThenElse(cursor.Call(nameof(Cursor<>.MoveNext)), Assign(item, cursor.Member(nameof(Cursor<>.Current))), Goto(outerRow))));
    }

    private static void Emit(LoopWriter loop, EmitOutput emit, LabelTarget exit)
    {
        var output = loop.Target(emit.RowType.MakeArrayType());
        var capacity = loop.Code.Hoist(loop.Frame.Member(nameof(LoopFrame.Capacity)));
        var count = loop.Code.Hoist(Constant(0));

        // The frame learns of every row at once, so that rows before an exception are still delivered.
        var row = loop.Use(emit.Row);
        loop.Add(Assign(ArrayAccess(output, count), row), Assign(loop.Frame.Member(nameof(LoopFrame.Count)), PreIncrementAssign(count)));
        if (!loop.HasNestedLoops)
        {
            loop.GotoIf(Equal(count, capacity), exit);
            return;
        }

        var isSuspended = loop.Frame.Member(nameof(LoopFrame.IsSuspended));
        var kept = loop.RowState.Select(loop.Persist).ToList();
        loop.Add(IfThen(Equal(count, capacity), Block([.. kept.Select(variable => variable.Save), Assign(isSuspended, Constant(true)), Goto(exit)])));
        loop.Body.Insert(0, IfThen(isSuspended, Block([.. kept.Select(variable => variable.Load), Assign(isSuspended, Constant(false)), Goto(loop.NextRow)])));
    }
}
