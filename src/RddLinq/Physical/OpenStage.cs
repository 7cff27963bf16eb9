using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Compilation.Vectors;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Operators;

namespace RddLinq.Physical;

/// <summary>A stage being planned: its input, and the steps fused so far.</summary>
internal sealed class OpenStage(Operator input, LoopInput columns, IEnumerable<PlanLine> lines, bool isPacked = false)
{
    private readonly List<LoopStep> steps = [];
    private readonly List<PlanLine> fused = [];
    private ImmutableDictionary<Slot, JoinBuild> builds = [];

    public List<PlanLine> Lines { get; } = [.. lines];

    /// <summary>Counters aside, so that an analyzed plan is cut as any other.</summary>
    public int StepCount => steps.Count(step => step is not CountStep);

    /// <summary>Continues with an operator whose rows are these columns, packed.</summary>
    public static OpenStage Of(Operator input, ImmutableArray<Column> columns, params IEnumerable<PlanLine> lines) =>
        new(input, RowInput.Packed(columns), lines, isPacked: true);

    public OpenStage Then(PlanLine? line, params IEnumerable<LoopStep> more)
    {
        steps.AddRange(more);
        fused.AddRange(line is null ? [] : [line with { Depth = 1 }]);
        return this;
    }

    /// <summary>Removes the counters of rows that nothing else is done to.</summary>
    public LoopStep[] TakeLoneCounters()
    {
        LoopStep[] counters = StepCount == 0 ? [.. steps] : [];
        steps.RemoveRange(0, counters.Length);
        return counters;
    }

    public OpenStage Probe(PlanLine line, ProbeStep step, JoinBuild build)
    {
        builds = builds.Add(step.Table, build);
        return Then(line, step);
    }

    /// <summary>Ends the loop by emitting these values, packed. No loop is made if the input already is that.</summary>
    /// <param name="limit">How many rows each partition needs to give.</param>
    public Operator Emit(IReadOnlyList<Expression> values, Expression? limit = null, bool keepsPartitions = false) =>
        isPacked && StepCount == 0 && values.SequenceEqual(columns.Columns)
            ? steps.Cast<CountStep>().Aggregate(input, (rows, step) => Generic.New<Operator>(typeof(CountedOperator<>), [rows.RowType], rows, step.Counter))
            : End(new EmitOutput(Tuples.Pack(values)), null, limit, keepsPartitions);

    public Operator End(LoopOutput output, PlanLine? line, Expression? limit = null, bool keepsPartitions = false)
    {
        var pipeline = new Pipeline(columns, [.. steps], output);
        Then(line);
        if (fused.Count > 0)
        {
            Lines.Add(new PlanLine(VectorLoop.Supports(pipeline) ? "Fused loop, vectorized" : "Fused loop"));
            Lines.AddRange(fused);
        }

        return new FusedPlan(input, pipeline, builds, limit is null ? null : new Scalar<long>(limit), keepsPartitions).ToOperator();
    }
}
