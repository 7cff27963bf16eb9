using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Parsing;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Logical;

/// <summary>The aggregates of <see cref="Queryable"/> and <see cref="Enumerable"/>, for whole queries and for groups alike.</summary>
internal static class AggregateFunctions
{
    /// <summary>A count cannot practically overflow, so it does not count as throwing.</summary>
    public static AggregateFunction Count(ImmutableArray<LoopStep> steps, Type type) =>
        new("Count", new(typeof(CountState), steps, [], []), OrderNeed.None, state => Narrow(state.Member(nameof(CountState.Count)), type), MayThrow: false);

    public static AggregateFunction Reduce(Expression value, Expression combine) =>
        new("Reduce", new(typeof(ReduceState<>).MakeGenericType(value.Type), [], [value], [combine]),
            OrderNeed.Exact, state => state.Member(nameof(ReduceState<>.Value)), MayThrow: false);

    public static AggregateFunction DistinctCount(ImmutableArray<LoopStep> steps, Expression value, Expression? comparer, Type type) => new(
        AggregateCall.DistinctCount,
        new(typeof(DistinctState<>).MakeGenericType(value.Type), steps, [value], [Comparers.Equality(comparer, value.Type)]),
        OrderNeed.None,
        state => state.Member(nameof(DistinctState<>.Count)).As(type),
        MayThrow: false);

    /// <param name="keys">Most significant first.</param>
    public static AggregateFunction Top(ImmutableArray<LoopStep> steps, Expression element, IReadOnlyList<SortKey> keys, Expression count)
    {
        static Expression OrderOf(SortKey key) =>
            Call(typeof(KeyOrders), nameof(KeyOrders.Of), [key.Value.Type], Comparers.Order(key.Comparer, key.Value.Type), Constant(key.Descending));
        var (key, order) = keys.Select(key => (key.Value, Order: OrderOf(key))).Aggregate((first, second) => (
            Tuples.Pack([first.Value, second.Value]),
            Call(typeof(KeyOrders), nameof(KeyOrders.Then), [first.Value.Type, second.Value.Type], first.Order, second.Order)));
        var spec = new AccumulatorSpec(typeof(TopState<,>).MakeGenericType(key.Type, element.Type), steps, [key, element], [count, order]);
        return new AggregateFunction("Top", spec, OrderNeed.Exact, state => state.Call(nameof(TopState<,>.Rows), count, order));
    }

    /// <summary>An array of the first or last element, or an empty one.</summary>
    public static AggregateFunction End(ImmutableArray<LoopStep> steps, Expression element, bool isFirst) => Pick(steps, element, isFirst, state =>
        Once(state, read => Condition(read.Member("HasValue"), NewArrayInit(element.Type, read.Member("Value")), NewArrayInit(element.Type))));

    /// <param name="bind">Puts a value in the place of a lambda's parameter.</param>
    /// <returns>Null if the operator is not an aggregate.</returns>
    public static AggregateFunction? For(
        OperatorCall call, ImmutableArray<LoopStep> steps, Expression element, Func<LambdaExpression, Expression, Expression> bind)
    {
        var type = call.Expression.Type;
        var predicate = call.Lambda("predicate");
        if (predicate is not null)
        {
            steps = steps.Add(new WhereStep(call.Name == nameof(Enumerable.All) ? Not(bind(predicate, element)) : bind(predicate, element)));
        }

        var value = call.Lambda("selector") is { } selector ? bind(selector, element).As(selector.ReturnType) : element;
        var direction = Constant(call.Name.StartsWith("Min", StringComparison.Ordinal) ? -1 : 1);
        Expression ComparerOf(Expression key) => Comparers.Order(call.Argument("comparer"), key.Type);
        Func<Expression, Expression> ValueOr(Expression none) => state => Once(state, read => Condition(read.Member("HasValue"), read.Member("Value"), none));
        var nullOrThrow = type.CanBeNull() ? Default(type) : NoRows(type, hadPredicate: false);
        switch (call.Name)
        {
            case nameof(Enumerable.Count) or nameof(Enumerable.LongCount):
                return Count(steps, type);
            case nameof(Enumerable.Any) or nameof(Enumerable.All):
                return new(
                    "Any", new(typeof(AnyState), steps, [], []), OrderNeed.None,
                    state => call.Name == nameof(Enumerable.Any) ? state.Member(nameof(AnyState.IsDone)) : Not(state.Member(nameof(AnyState.IsDone))),
                    MayThrow: false);
            case nameof(Enumerable.Sum) or nameof(Enumerable.Average):
                return SumOrAverage(call.Name, steps, value, type);
            case nameof(Enumerable.Min) or nameof(Enumerable.Max):
                var order = call.Argument("comparer") is null && KeyTypes.IsExact(type) && type != typeof(string) ? OrderNeed.None : OrderNeed.Exact;
                return new(call.Name, new(typeof(ExtremeState<>).MakeGenericType(type), steps, [value.As(type)], [direction, ComparerOf(value.As(type))]),
                    order, ValueOr(nullOrThrow));
            case nameof(Enumerable.MinBy) or nameof(Enumerable.MaxBy):
                var key = bind(call.Lambda("keySelector")!, element).As(call.Lambda("keySelector")!.ReturnType);
                var comparer = ComparerOf(key).As(typeof(IComparer<>).MakeGenericType(key.Type));
                return new(call.Name, new(typeof(ExtremeByState<,>).MakeGenericType(key.Type, type), steps, [key, element.As(type)], [direction, comparer]),
                    OrderNeed.Exact, ValueOr(nullOrThrow));
            case nameof(Enumerable.First) or nameof(Enumerable.FirstOrDefault) or nameof(Enumerable.Last) or nameof(Enumerable.LastOrDefault):
                var isFirst = call.Name.StartsWith("First", StringComparison.Ordinal);
                var none = call.Name.EndsWith("OrDefault", StringComparison.Ordinal)
                    ? call.Argument("defaultValue") ?? Default(type)
                    : NoRows(type, predicate is not null);
                return Pick(steps, element.As(type), isFirst, ValueOr(none.As(type)));
            default:
                return null;
        }
    }

    private static AggregateFunction Pick(ImmutableArray<LoopStep> steps, Expression element, bool isFirst, Func<Expression, Expression> finish)
    {
        var state = (isFirst ? typeof(FirstState<>) : typeof(LastState<>)).MakeGenericType(element.Type);
        return new(isFirst ? "First" : "Last", new(state, steps, [element], []), OrderNeed.Exact, finish);
    }

    private static Expression NoRows(Type type, bool hadPredicate) => Call(typeof(Selection), nameof(Selection.NoRows), [type], Constant(hadPredicate));

    private static Expression Narrow(Expression total, Type type) => total.Type == type ? total : ConvertChecked(total, type);

    private static BlockExpression Once(Expression value, Func<Expression, Expression> use)
    {
        var variable = Variable(value.Type, "state");
        return Block([variable], Assign(variable, value), use(variable));
    }

    private static AggregateFunction SumOrAverage(string name, ImmutableArray<LoopStep> steps, Expression value, Type type)
    {
        if (Nullable.GetUnderlyingType(value.Type) is not null)
        {
            var held = new Column(value.Type, "value");
            steps = [.. steps, new LetStep(held, value), new WhereStep(held.IsNotNull())];
            value = Call(held, nameof(Nullable<>.GetValueOrDefault), null);
        }

        var (sum, addend) = Type.GetTypeCode(value.Type) switch
        {
            TypeCode.Int32 => (typeof(IntSumState), typeof(long)),
            TypeCode.Int64 => (typeof(IntegerSumState), typeof(long)),
            TypeCode.Decimal => (typeof(DecimalSumState), typeof(decimal)),
            _ => (typeof(DoubleSumState), typeof(double)),
        };
        var order = addend == typeof(long) ? OrderNeed.None : OrderNeed.Repeatable;
        var plain = Nullable.GetUnderlyingType(type) ?? type;
        if (name == nameof(Enumerable.Sum))
        {
            Expression Total(Expression state) => Narrow(state.Member("Total"), plain).As(type);
            return new(name, new(sum, steps, [value.As(addend)], []), order, Total, MayThrow: addend != typeof(double));
        }

        var quotient = addend == typeof(decimal) ? addend : typeof(double);
        return new(name, new(typeof(AverageState<,>).MakeGenericType(sum, addend), steps, [value.As(addend)], []), order, state => Once(state, read =>
        {
            var count = read.Member(nameof(AverageState<,>.Rows)).Member(nameof(CountState.Count));
            var average = Divide(read.Member(nameof(AverageState<,>.Sum)).Member("Total").As(quotient), count.As(quotient)).As(plain).As(type);
            return Condition(Equal(count, Constant(0L)), type == plain ? NoRows(type, hadPredicate: false) : Default(type), average);
        }));
    }
}
