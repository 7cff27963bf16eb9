namespace RddLinq.Execution.Aggregates;

/// <summary>Marks a state whose result depends on how its rows were grouped for merging.</summary>
[AttributeUsage(AttributeTargets.Struct)]
internal sealed class RoundsAttribute : Attribute;
