using RddLinq.Formats.ObjectFiles;

namespace RddLinq;

public sealed partial class RddContext
{
    /// <summary>A query over files that <see cref="RddFileExtensions.SaveAsObjectFile"/> wrote.</summary>
    /// <typeparam name="T">A type with the same members as the saved rows.</typeparam>
    /// <param name="path">A file, a folder, a glob, or several of them with commas between.</param>
    /// <param name="options">Null for the defaults.</param>
    public IQueryable<T> ObjectFile<T>(string path, ObjectFileOptions? options = null) => From<T>(new ObjectFileSource<T>(CheckPath(path), options ?? new()));
}
