using System.Diagnostics;

namespace RddLinq.Tests.Memory;

/// <summary>This assembly as a program, for what only a process of its own can show: a limited heap, and being killed.</summary>
internal static class TestProcess
{
    public const string PrintDefaultLimit = "default-limit";
    public const string RunLargeJobs = "large-jobs";
    public const string SpillAndWait = "spill-and-wait";
    public const string SaveHalfAndWait = "save-half-and-wait";
    public const string ReadLargeFiles = "large-files";

    public static Process Start(long heapLimit, params string[] arguments) => Process.Start(
        new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [typeof(TestProcess).Assembly.Location, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = $"0x{heapLimit:X}" },
        })!;

    private static void Main(string[] arguments)
    {
        try
        {
            Console.WriteLine(arguments switch
            {
                [PrintDefaultLimit] => new RddOptions().MemoryLimit,
                [RunLargeJobs, var folder] => LargeJobs(folder),
                [SpillAndWait, var folder] => SpillUntilInputEnds(folder),
                [SaveHalfAndWait, var path, var singleFile] => SaveUntilInputEnds(path, bool.Parse(singleFile)),
                [ReadLargeFiles, var folder] => LargeFiles(folder),
                _ => (object)"Run the tests with dotnet test.",
            });
        }
        catch (Exception error)
        {
            Console.WriteLine(error);
        }
    }

    /// <summary>The rows take 200 MB. Each job counts the rows that came out right.</summary>
    private static string LargeJobs(string folder)
    {
        const int Rows = 100_000;
        using var rdd = new RddContext(new RddOptions { TempDirectory = folder, Parallelism = 2 });
        var items = rdd.Range(0, Rows).Select(id => new Item(id, Rows - 1 - id, TextOf(id)));
        return string.Join(
            ' ',
            InOrder(items.OrderByDescending(item => item.Key).Select(item => item.Text)),
            InOrder(items.GroupBy(item => item.Text).Where(g => g.Count() == 1).Select(g => g.Key)),
            InOrder(items.Join(items, a => a.Id, b => b.Id, (a, b) => a.Text == b.Text ? a.Text : "")),
            InOrder(items.KeyBy(_ => 0).GroupByKey().Collect().Single().Value.Select(item => item.Text)));

        static int InOrder(IEnumerable<string> texts) => texts.Where((text, id) => text == TextOf(id)).Count();
    }

    /// <summary>Each file holds 100 MB of text.</summary>
    private static string LargeFiles(string folder)
    {
        using var rdd = new RddContext(new RddOptions { Parallelism = 2 });
        var rows = rdd.Range(0, 100_000).Select(id => new Item(id, id, TextOf(id)));
        var (csv, json) = (Path.Combine(folder, "a.csv"), Path.Combine(folder, "a.json.zst"));
        rows.SaveAsCsvFile(csv, new() { SingleFile = true });
        rows.SaveAsJsonFile(json, new() { SingleFile = true, AsArray = true });
        return string.Join(
            ' ',
            rdd.TextFile(csv).Count(line => line.Length > 1000),
            rdd.CsvFile<Item>(csv).Count(item => item.Text.Length == 1000),
            rdd.JsonFile<Item>(json).Count(item => item.Text.Length == 1000));
    }

    private static string SaveUntilInputEnds(string path, bool singleFile)
    {
        using var rdd = new RddContext(new RddOptions { Parallelism = 1 });
        rdd.Range(0, 100_000, partitions: 4).Map(id =>
        {
            if (id == 60_000)
            {
                Console.WriteLine("waiting");
                Console.ReadLine();
            }

            return id;
        }).SaveAsTextFile(path, new() { Overwrite = true, SingleFile = singleFile });
        return "saved";
    }

    private static string TextOf(long id) => $"{id}".PadRight(1000);

    private static int SpillUntilInputEnds(string folder)
    {
        using var rdd = new RddContext(new RddOptions { TempDirectory = folder });
        var cached = Holders.Items(rdd).Persist(StorageLevel.DiskOnly);
        Console.WriteLine(cached.Count());
        Console.ReadLine();
        return cached.Count();
    }
}
