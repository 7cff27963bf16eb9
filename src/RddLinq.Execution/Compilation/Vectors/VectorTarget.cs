using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Execution.Compilation.Vectors;

/// <summary>The variables of the scalar loop that a vector loop runs ahead of.</summary>
/// <param name="Arrays">The array that holds each input column.</param>
/// <param name="Next">The index of the next row, which the vector loop advances.</param>
/// <param name="Counter">Gives the number that a <see cref="CountStep"/> adds to.</param>
internal sealed record VectorTarget(
    CodeBuilder Code, IReadOnlyDictionary<Column, Expression> Arrays, Expression Next, Expression End, Expression[] States, Func<int, Expression> Counter);
