namespace RddLinq;

/// <summary>How to write a plan.</summary>
public enum ExplainFormat
{
    /// <summary>Plain text.</summary>
    Text,

    /// <summary>A JSON document.</summary>
    Json,

    /// <summary>A Mermaid flowchart.</summary>
    Mermaid,

    /// <summary>A self-contained HTML page.</summary>
    Html,
}
