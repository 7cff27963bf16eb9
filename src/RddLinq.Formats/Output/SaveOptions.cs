namespace RddLinq;

/// <summary>How a query's rows are saved.</summary>
public record SaveOptions
{
    /// <summary>Whether to replace what is at the path. The old data stays until the new is complete.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Whether to write one file at the path, and not a folder with a file for each partition.</summary>
    public bool SingleFile { get; init; }

    /// <summary>The codec. By default it is the format's usual one; a single text, CSV or JSON file follows its suffix, such as .gz.</summary>
    public CompressionCodec? Compression { get; init; }
}
