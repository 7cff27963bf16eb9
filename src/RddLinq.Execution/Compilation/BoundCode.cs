namespace RddLinq.Execution.Compilation;

/// <summary>A function with one execution's values for its slots. The function takes them as its first argument.</summary>
internal sealed record BoundCode(Code Code, object?[] Arguments);
