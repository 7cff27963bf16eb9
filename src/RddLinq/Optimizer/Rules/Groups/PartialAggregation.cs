using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Replaces whole groups with running aggregates. Every use of a group must be a known aggregate after any Where and Select, whose
/// lambdas read only the element and the key. An aggregate that may throw keeps its exception until its result is read. One that
/// gives a new object or calls the user's methods must not be read more than once for a group, since LINQ would compute it anew.
/// </summary>
internal sealed class PartialAggregation : Rule
{
    public override PlanNode Apply(PlanNode plan, RuleContext context) =>
        plan.Nodes().OfType<Group>().Select(group => new Attempt(group, context).Rewrite()).FirstOrDefault(rewritten => rewritten is not null) ?? plan;

    /// <summary>A use of the group that needs all of it, for plans to name.</summary>
    public static Expression? Obstacle(Group group, RuleContext context)
    {
        var attempt = new Attempt(group, context);
        return attempt.Rewrite() is null ? attempt.Obstacle : null;
    }

    private sealed class Attempt(Group group, RuleContext context)
    {
        private readonly GroupUses uses = GroupUses.Of(group, context);
        private readonly Dictionary<Expression, Expression> views = [];
        private readonly List<(Shape? Shape, AggregateCall Call)> calls = [];
        private PlanNode inlined = context.Plan;

        public Expression? Obstacle { get; private set; }

        public PlanNode? Rewrite()
        {
            // A `let` that only names part of the group is read through.
            foreach (var binding in context.Plan.Nodes().Reverse().OfType<Project>().SelectMany(project => project.Bindings))
            {
                var value = binding.Value.Rewrite(views.GetValueOrDefault);
                if (CallChain.Of(value) is { Calls.Count: > 0 } chain && uses.IsAlias(chain.Source) && chain.Calls.TrueForAll(IsStep) && !value.IsOpaque())
                {
                    views[binding.Column] = value;
                }
            }

            inlined = context.Plan.BottomUp(WithoutNames).RewriteExpressions(views.GetValueOrDefault);
            var plan = inlined.RewriteExpressions(Replace);
            return Obstacle is not null ? null : plan.BottomUp(node => node is Group rewritten && rewritten.Elements == group.Elements
                ? new Aggregate(rewritten.Input, rewritten.Keys, [.. calls.Select(call => call.Call)])
                : null);
        }

        private static bool IsStep(OperatorCall call) => CallChain.IsPlainWhere(call) || CallChain.IsPlainSelect(call);

        private static bool MakesObjects(OperatorCall call) => call.Lambda("selector") is { } selector && Identities.MayBeNew(selector.Body);

        private static bool CallsUserMethod(OperatorCall call) => call.Expression.Arguments.Skip(1).Any(Effects.CallsUserMethod);

        /// <summary>Computing it again may give another value, or another object.</summary>
        private static bool MayDiffer(IEnumerable<OperatorCall> calls, Type result) =>
            calls.Any(call => CallsUserMethod(call) || (MakesObjects(call) && !Identities.IsValue(result)));

        /// <summary>Drops the columns that only name the group or a part of it.</summary>
        private PlanNode WithoutNames(PlanNode node)
        {
            var kept = uses.WithoutAliases(node) ?? node.Inputs[0];
            return kept is Project project && project.Bindings.Any(binding => views.ContainsKey(binding.Column))
                ? Project.Over(project.Input, project.Bindings.Where(binding => !views.ContainsKey(binding.Column)))
                : kept;
        }

        private Expression? Replace(Expression node)
        {
            if (node is MethodCallExpression or Column && CallChain.Of(node) is var chain && uses.IsAlias(chain.Source))
            {
                if (Aggregate(chain) is not var (value, used) || (MayDiffer(chain.Calls.Take(used), value.Type) && uses.AreReadRepeatedly(inlined)))
                {
                    Obstacle ??= node;
                    return node;
                }

                var rest = new CallChain(value, [.. chain.Calls.Skip(used).Select(call => new OperatorCall(
                    call.Expression.Update(null, call.Expression.Arguments.Select((argument, i) => i == 0 ? argument : argument.Rewrite(Replace)))))]);
                return rest.Rebuild(value, 0).As(node.Type);
            }

            return null;
        }

        /// <returns>The aggregate's value, and how many of the chain's calls it stands for.</returns>
        private (Expression Value, int Used)? Aggregate(CallChain chain)
        {
            var (steps, element) = (ImmutableArray<LoopStep>.Empty, group.Element);
            var order = new List<SortKey>();
            OperatorCall? distinct = null;
            foreach (var (index, call) in chain.Calls.Index())
            {
                if (!CallChain.HasPlainLambdas(call) || !call.Expression.Arguments.Skip(1).All(ReadsOnlyElementAndKey))
                {
                    return null;
                }

                var isPlain = order.Count == 0 && distinct is null;
                AggregateFunction? function = null;
                switch (call.Name)
                {
                    case nameof(Enumerable.Where) when isPlain:
                        steps = steps.Add(new WhereStep(Bind(call.Lambda("predicate")!, element)));
                        continue;
                    case nameof(Enumerable.Select) when isPlain && (MakesObjects(call) || CallsUserMethod(call))
                        && EndOf(chain.Calls.Skip(index), steps, element) is { } end:
                        return (Read(end, null), index);
                    case nameof(Enumerable.Select) when isPlain:
                        var selected = new Column(call.Lambda("selector")!.ReturnType, "value");
                        var value = Bind(call.Lambda("selector")!, element).As(selected.Type);
                        (steps, element) = KeyTypes.IsPlain(value.Type) && context.Definitions.IsSafe(value, KeyValues)
                            ? (steps, value)
                            : (steps.Add(new LetStep(selected, value)), selected);
                        continue;
                    case nameof(Enumerable.Distinct) when isPlain:
                        distinct = call;
                        continue;
                    case "OrderBy" or "OrderByDescending" or "Order" or "OrderDescending" when isPlain:
                    case "ThenBy" or "ThenByDescending" when order.Count > 0:
                        var key = call.Lambda("keySelector") is { } selector ? Bind(selector, element).As(selector.ReturnType) : element;
                        order.Add(new SortKey(key, call.Name.EndsWith("Descending", StringComparison.Ordinal), call.Argument("comparer")));
                        continue;
                    case var _ when order.Count > 0:
                        return Best(chain.Calls.Skip(index).SkipWhile(CallChain.IsPlainSelect).FirstOrDefault(), order) is { } count
                            ? (Read(AggregateFunctions.Top(steps, element, order, count), null), call.Name == nameof(Enumerable.Take) ? index + 1 : index)
                            : null;
                    case nameof(Enumerable.Count) or nameof(Enumerable.LongCount) when distinct is not null && call.Lambda("predicate") is null:
                        function = AggregateFunctions.DistinctCount(steps, element, distinct.EqualityComparer, call.Expression.Type);
                        break;
                    case not nameof(Enumerable.Contains) when isPlain:
                        // LINQ's Any runs no selector whose result it does not look at.
                        var asksWhether = call.Name == nameof(Enumerable.Any) && call.Lambda("predicate") is null;
                        function = AggregateFunctions.For(
                            call, asksWhether ? [.. steps.Reverse().SkipWhile(step => step is LetStep).Reverse()] : steps, element, Bind);
                        function = CanRunForwards(function) ? function : null;
                        break;
                }

                var asWritten = index == chain.Calls.Count - 1 && !chain.Calls.Exists(MakesObjects) ? chain.Rebuild(group.Elements, 0) : null;
                return function is null ? null : (Read(function, asWritten), index + 1);
            }

            return null;
        }

        /// <summary>LINQ's Last searches from the end, so it never meets a failure in an earlier row.</summary>
        private bool CanRunForwards(AggregateFunction? function) =>
            function is not { Name: "Last" } || function.Spec.Expressions.All(expression => context.Definitions.IsSafe(expression, KeyValues));

        /// <summary>The one element that selectors followed by First or Last are applied to, so that they can run where the result is read.</summary>
        private AggregateFunction? EndOf(IEnumerable<OperatorCall> rest, ImmutableArray<LoopStep> steps, Expression element) =>
            rest.SkipWhile(CallChain.IsPlainSelect).FirstOrDefault() is { Name: "First" or "FirstOrDefault" or "Last" or "LastOrDefault" } pick
            && pick.Lambda("predicate") is null
            && AggregateFunctions.End(steps, element, pick.Name.StartsWith("First", StringComparison.Ordinal)) is var end && CanRunForwards(end)
                ? end
                : null;

        /// <summary>How many of the sorted rows a call reads; null if it may read all.</summary>
        private Expression? Best(OperatorCall? call, List<SortKey> order) => call?.Name switch
        {
            nameof(Enumerable.Take) when call.Argument("count") is { } count
                && ReadsOnlyElementAndKey(count) && context.Facts.IsPositive(count) != false => count,

            // For the first row, LINQ computes a later key only where the earlier ones do not decide.
            nameof(Enumerable.First) or nameof(Enumerable.FirstOrDefault)
                when call.Lambda("predicate") is null && order.Skip(1).All(later => context.Definitions.IsSafe(later.Value, [.. KeyValues, order[0].Value])) =>
                    Expression.Constant(1),
            _ => null,
        };

        private IEnumerable<Expression> KeyValues => group.Keys.Select(key => key.Value);

        private bool ReadsOnlyElementAndKey(Expression argument) =>
            argument.FreeVariables().Count == 0 && (argument is LambdaExpression || !argument.IsOpaque())
            && argument.Columns().TrueForAll(column => argument is LambdaExpression && group.Keys.Any(key => key.Column == column && KeyTypes.IsExact(key)));

        private Expression Bind(LambdaExpression lambda, Expression element)
        {
            (element as Column)?.Name ??= lambda.Parameters[0].Name;
            var body = CallChain.Bind(lambda, element).Rewrite(node => group.Keys.FirstOrDefault(key => key.Column == node)?.Value);
            return DissolveObjects.Forward(body, context.Definitions);
        }

        /// <param name="source">The expression as written, by which a repeated aggregate is recognised.</param>
        private AggregateValue Read(AggregateFunction function, Expression? source)
        {
            var spec = function.Spec;
            var shape = source is null || source.IsOpaque() ? null : ShapeWriter.Of(Anonymize(source));
            if (calls.Find(earlier => shape is not null && shape.Equals(earlier.Shape)).Call is not { } call)
            {
                var comparesWithUserCode = spec.Context.Any(value => value is not ConstantExpression)
                    || (spec.Context.Length > 0 && !KeyTypes.IsPlain(spec.Arguments[0].Type));
                var isSafe = !comparesWithUserCode && spec.Expressions.All(expression => context.Definitions.IsSafe(expression, KeyValues));
                var name = function.Name.ToLowerInvariant();
                var namesakes = calls.Count(earlier => earlier.Call.Function == function.Name);
                calls.Add((shape, call = function.ToCall(namesakes == 0 ? name : $"{name}{namesakes + 1}", isGuarded: !isSafe)));
            }

            return function.Read(call);
        }

        private static Expression Anonymize(Expression source)
        {
            var renamed = source.Find<ParameterExpression>()
                .ToDictionary(parameter => (Expression)parameter, parameter => (Expression)Expression.Parameter(parameter.Type));
            return source.Rewrite(renamed.GetValueOrDefault);
        }
    }
}
