namespace RddLinq.Benchmarks.Data;

/// <summary>Keeps generated files under the temp folder between runs.</summary>
internal static class DataCache
{
    private static readonly string Root = Path.Combine(Path.GetTempPath(), $"rddlinq-benchmarks-{Environment.UserName}");

    /// <summary>The path of a file, which is written first if it is not there. An interrupted write is never taken for the file.</summary>
    public static string File(string name, Action<string> write)
    {
        string path = Path.Combine(Root, name);
        if (!Path.Exists(path))
        {
            Console.Error.WriteLine($"Generating {path}");
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            string partial = $"{path}.{Environment.ProcessId}.partial";
            write(partial);
            System.IO.File.Move(partial, path, overwrite: true);
        }

        return path;
    }
}
