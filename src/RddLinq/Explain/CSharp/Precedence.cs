namespace RddLinq.Explain.CSharp;

/// <summary>How tightly C#'s operators bind, loosest first.</summary>
internal enum Precedence
{
    Assignment,
    Conditional,
    Coalesce,
    OrElse,
    AndAlso,
    Or,
    ExclusiveOr,
    And,
    Equality,
    Relational,
    Shift,
    Additive,
    Multiplicative,
    Unary,
    Primary,
}
