namespace RddLinq.Formats.Paths;

/// <summary>A file as it was when a query listed it.</summary>
/// <param name="Path">Absolute.</param>
/// <param name="Length">In bytes, as stored.</param>
internal sealed record InputFile(string Path, long Length)
{
    /// <summary>Opens the file, unbuffered by default. Other programs may keep it open, and append to it.</summary>
    public FileStream Open(int bufferSize = 0)
    {
        var stream = new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize);
        if (stream.Length < Length)
        {
            stream.Dispose();
            throw BecameShorter();
        }

        return stream;
    }

    public DataFileException BecameShorter() => new(Path, "The file became shorter while the query ran.");

    public DataFileException Changed() => new(Path, "The file changed while the query ran.");
}
