using System.Collections.Immutable;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;

namespace RddLinq.Execution.Operators;

/// <summary>A pipeline with the operators that feed it.</summary>
/// <param name="Builds">The build side of each <see cref="ProbeStep"/>, by its table's slot.</param>
/// <param name="Limit">How many rows each partition emits at most.</param>
/// <param name="KeepsPartitions">An RDD operator sees the partitions, so even empty ones must be there.</param>
internal sealed record FusedPlan(
    Operator Input, Pipeline Pipeline, ImmutableDictionary<Slot, JoinBuild> Builds, Scalar<long>? Limit = null, bool KeepsPartitions = false)
{
    /// <summary>Yields what the loop emits, the state of each partition's fold, or each partition's groups.</summary>
    public Operator ToOperator() => Generic.New<Operator>(typeof(FusedOperator<,>), [Input.RowType, Pipeline.Output.RowType], this);
}
