using System.Linq.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Explain.CSharp;

namespace RddLinq.Explain;

/// <summary>Prints expressions, values and types as the C# a person would have written, alike in every run and culture.</summary>
internal static class CSharpPrinter
{
    /// <summary>Prints an expression on one line.</summary>
    /// <param name="expression">Any expression tree. What lies very deep in it is shown as "...".</param>
    /// <param name="printExtension">Prints an extension node as an atom, or returns null to have its reduced form printed.</param>
    public static string Print(Expression expression, Func<Expression, string?> printExtension) =>
        new ExpressionWriter(printExtension).Write(expression);

    /// <summary>Prints a value as a literal, or as its type in angle brackets when C# has no literal for it.</summary>
    public static string Literal(object? value) => Literals.Of(value);

    /// <summary>Prints a type by its C# name, and an anonymous type as its members: <c>{ A, B }</c>.</summary>
    public static string TypeName(Type type) => TypeNames.Of(type);
}
