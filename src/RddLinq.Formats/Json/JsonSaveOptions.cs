namespace RddLinq;

/// <summary>How rows are saved as JSON.</summary>
public sealed record JsonSaveOptions : SaveOptions
{
    /// <summary>Whether each file is one array of rows. By default it is JSON Lines, which can be read on many cores.</summary>
    public bool AsArray { get; init; }
}
