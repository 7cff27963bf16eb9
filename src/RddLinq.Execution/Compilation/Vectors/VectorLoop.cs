using System.Linq.Expressions;
using System.Numerics;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Compilation.Vectors;

/// <summary>
/// Writes a numeric filter, map and aggregate as a <see cref="Vector{T}"/> loop without branches. It takes as many whole vectors
/// of rows as there are, and the scalar loop takes the rest.
/// </summary>
internal static class VectorLoop
{
    public static bool Supports(Pipeline pipeline)
    {
        if (pipeline.Output is not FoldOutput fold)
        {
            return false;
        }

        var code = new CodeBuilder();
        var row = Default(pipeline.Input is RowInput rows ? rows.RowType : typeof(void));
        var arrays = pipeline.Input.Columns.Where((_, i) => pipeline.Input is not RowInput rows || rows.Unpack(row)[i] == row)
            .ToDictionary(column => column, Expression (column) => code.Variable(column.Type.MakeArrayType()));
        Expression[] states = [.. fold.Accumulation.Parts.Select(part => code.Variable(part.StoredType))];
        var target = new VectorTarget(code, arrays, code.Variable(typeof(int)), code.Variable(typeof(int)), states, _ => code.Variable(typeof(long)));
        return TryWrite(pipeline, target) is not null;
    }

    /// <returns>Null if any part of the pipeline has no exact vector form.</returns>
    public static Expression? TryWrite(Pipeline pipeline, VectorTarget target)
    {
        var lanes = new LaneWriter(target);
        var (before, after) = (new List<Expression>(), new List<Expression>());
        if (!Vector.IsHardwareAccelerated || !BitConverter.IsLittleEndian || Select(lanes, pipeline.Steps, lanes.AllRows) is not { } selected)
        {
            return null;
        }

        foreach (var (part, state) in ((FoldOutput)pipeline.Output).Accumulation.Parts.Zip(target.States))
        {
            if (part.IsGuarded || Select(lanes, part.Steps, selected) is not { } mask || !Accumulate(lanes, part, state, mask, before, after))
            {
                return null;
            }
        }

        if (!lanes.ReadsRows)
        {
            return null;
        }

        var done = Label();
        var width = Constant(Vector<int>.Count);
        var step = Block([IfThen(LessThan(Subtract(target.End, target.Next), width), Goto(done)), .. lanes.Body, AddAssign(target.Next, width)]);
        return IfThen(
            GreaterThanOrEqual(Subtract(target.End, target.Next), width),
            Block(typeof(void), lanes.Variables, [.. lanes.Setup, .. before, Loop(step, done), .. after]));
    }

    private static Lanes? Select(LaneWriter lanes, IEnumerable<LoopStep> steps, Lanes? mask)
    {
        foreach (var step in steps)
        {
            mask = mask is null ? null : step switch
            {
                LetStep let => lanes.TryDefine(let.Column, let.Value) ? mask : null,
                WhereStep where => lanes.Translate(where.Predicate) is { } passes ? lanes.Both(mask, passes) : null,
                CountStep count => lanes.Count(count.Counter, mask),
                _ => null,
            };
        }

        return mask;
    }

    private static bool Accumulate(LaneWriter lanes, AccumulatorSpec part, Expression state, Lanes mask, List<Expression> before, List<Expression> after)
    {
        ParameterExpression Start(Type lane)
        {
            var total = lanes.Variable(typeof(Vector<>).MakeGenericType(lane));
            before.Add(Assign(total, Default(total.Type)));
            return total;
        }

        if (part.State.IsGenericType && part.State.GetGenericTypeDefinition() == typeof(AverageState<,>))
        {
            Expression[] sumAndCount = [state.Member(nameof(AverageState<,>.Sum)), state.Member(nameof(AverageState<,>.Rows))];
            return sumAndCount.All(inner => Accumulate(lanes, part with { State = inner.Type }, inner, mask, before, after));
        }

        if (part.State == typeof(CountState))
        {
            var count = Start(typeof(int));
            lanes.Body.Add(Assign(count, Subtract(count, lanes.MaskFor(mask, typeof(int))[0])));
            after.Add(state.Call(nameof(CountState.AddMany), Convert(VectorOps.Call(nameof(VectorOps.Total), typeof(int), count), typeof(long))));
            return true;
        }

        if (part.Arguments is not [var argument] || lanes.Translate(argument) is not { IsMask: false } value)
        {
            return false;
        }

        var masks = lanes.MaskFor(mask, value.Element);
        var kept = value.Parts.Select((vector, i) => mask == lanes.AllRows ? vector : lanes.Store(And(vector, masks[i]))).ToArray();
        if (part.State == typeof(IntegerSumState) || part.State == typeof(IntSumState))
        {
            // Adding the halves apart cannot overflow within a batch, so the total is exact.
            var (low, high) = (Start(typeof(long)), Start(typeof(long)));
            foreach (var vector in kept)
            {
                lanes.Body.Add(Assign(low, Add(low, vector)));
                lanes.Body.Add(Assign(high, Add(high, VectorOps.Call(nameof(VectorOps.UpperHalf), null, vector))));
            }

            after.Add(state.Call(nameof(IntegerSumState.AddMany), VectorOps.Call(nameof(VectorOps.ExactTotal), null, low, high)));
            return true;
        }

        if (part.State == typeof(DoubleSumState))
        {
            // Lane by lane, in order, so that it rounds as the scalar loop does. A dropped row adds zero, which changes nothing.
            lanes.Body.AddRange(kept.SelectMany(vector => Enumerable.Range(0, Vector<double>.Count).Select(lane =>
                state.Call(nameof(DoubleSumState.Add), VectorOps.Call(nameof(VectorOps.Lane), typeof(double), vector, Constant(lane))))));
            return true;
        }

        var isInteger = value.Element == typeof(int) || value.Element == typeof(long);
        if (!isInteger || part.State != typeof(ExtremeState<>).MakeGenericType(value.Element)
            || part.Context is not [ConstantExpression { Value: int direction }, ConstantExpression { Value: null }])
        {
            return false;
        }

        var (best, seen) = (Start(value.Element), Start(value.Element));
        var worst = lanes.Translate(Field(null, value.Element, direction < 0 ? nameof(int.MaxValue) : nameof(int.MinValue)))!.Parts[0];
        before.Add(Assign(best, worst));
        foreach (var (vector, keep) in value.Parts.Zip(masks))
        {
            lanes.Body.Add(Assign(seen, Or(seen, keep)));
            lanes.Body.Add(Assign(best, VectorOps.Call(
                direction < 0 ? nameof(VectorOps.Min) : nameof(VectorOps.Max), value.Element, best,
                VectorOps.Call(nameof(VectorOps.Select), value.Element, keep, vector, worst))));
        }

        after.Add(IfThen(NotEqual(seen, Default(seen.Type)), Block(Enumerable.Range(0, Vector<int>.Count / value.Parts.Length).Select(lane =>
            state.Call(nameof(ExtremeState<>.Add), [VectorOps.Call(nameof(VectorOps.Lane), value.Element, best, Constant(lane)), .. part.Context])))));
        return true;
    }
}
