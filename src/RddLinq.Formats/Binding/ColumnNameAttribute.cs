namespace RddLinq;

/// <summary>Names the column that a member is read from and written to, where the two names differ.</summary>
/// <param name="name">The name in the file.</param>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class ColumnNameAttribute(string name) : Attribute
{
    /// <summary>The name in the file.</summary>
    public string Name { get; } = name;
}
