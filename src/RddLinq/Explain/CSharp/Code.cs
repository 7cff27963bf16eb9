namespace RddLinq.Explain.CSharp;

/// <summary>Printed code, with the precedence of its outermost operator.</summary>
internal readonly record struct Code(string Text, Precedence Precedence = Precedence.Primary)
{
    /// <summary>The text, in parentheses if it binds more loosely than its place requires.</summary>
    public string AtLeast(Precedence required) => Precedence < required ? $"({Text})" : Text;
}
