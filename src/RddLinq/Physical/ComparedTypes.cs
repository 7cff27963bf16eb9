using System.Linq.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Logical;

namespace RddLinq.Physical;

/// <summary>The types that a query compares. Their identity may matter, which a copy on disk would lose.</summary>
internal sealed class ComparedTypes
{
    public HashSet<Type> ByEquality { get; } = [];

    /// <summary>A comparer may look at identity too, but seldom does.</summary>
    public HashSet<Type> ByComparer { get; } = [];

    public void Add(Type type, bool hasComparer) => (hasComparer ? ByComparer : ByEquality).Add(type);

    /// <summary>Adds what one node of a lambda compares.</summary>
    public void AddFrom(Expression node)
    {
        switch (node)
        {
            case BinaryExpression { NodeType: ExpressionType.Equal or ExpressionType.NotEqual, Method: null, Right: not ConstantExpression } same
                when !same.Left.Type.IsValueType:
                Add(same.Left.WithoutUpcasts().Type, hasComparer: false);
                break;
            case MethodCallExpression { Method.Name: nameof(Equals) or nameof(ReferenceEquals) or nameof(Hashes.EqualBy) } call:
                var hasComparer = call is { Object: not null, Arguments.Count: 2 } or { Arguments: [_, _, not ConstantExpression { Value: null }] };
                foreach (var argument in call.Arguments.Take(2))
                {
                    Add(argument.WithoutUpcasts().Type, hasComparer);
                }

                break;
        }
    }
}
