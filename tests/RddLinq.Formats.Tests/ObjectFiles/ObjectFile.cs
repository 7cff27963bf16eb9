using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.ObjectFiles;

namespace RddLinq.Formats.Tests.ObjectFiles;

/// <summary>One object file in a folder of its own.</summary>
internal sealed class ObjectFile : IDisposable
{
    private readonly TempFolder folder = new();

    public string Path => folder.PathOf("rows.objects");

    public byte[] Bytes
    {
        get => File.ReadAllBytes(Path);
        set => File.WriteAllBytes(Path, value);
    }

    public ObjectFile Write<T>(IEnumerable<T> rows, CompressionCodec codec = CompressionCodec.None, int blockSize = 1 << 20)
    {
        using var output = File.Create(Path);
        new ObjectFileOutput<T>(codec, blockSize).Write(output, rows.InBatches(), TaskContext.Detached());
        return this;
    }

    public RowScan<T> Open<T>(int parallelism = 1, ObjectFileOptions? options = null) =>
        (RowScan<T>)new ObjectFileSource<T>(Path, options ?? new()).Open(parallelism, CancellationToken.None);

    public List<T> Read<T>(int parallelism = 1, ObjectFileOptions? options = null) =>
        [.. Open<T>(parallelism, options).Partitions().SelectMany(partition => partition.Read(TaskContext.Detached()).Rows())];

    public T Trip<T>(T row) => Write([row]).Read<T>().Single();

    public string ErrorAs<T>(ObjectFileOptions? options = null) => Assert.Throws<DataFileException>(() => Read<T>(1, options)).Reason;

    public void Dispose() => folder.Dispose();
}
