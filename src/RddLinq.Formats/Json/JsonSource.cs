using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Paths;
using RddLinq.Formats.Scans;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Json;

/// <summary>The rows of JSON files: one to a line, the elements of an array, or values one after another.</summary>
internal sealed class JsonSource<T>(string path, int? minPartitions, JsonOptions options) : Source
{
    private readonly RowBinding? binding = JsonContracts.IsBound(typeof(T)) ? RowBinding.For(typeof(T)) : null;

    public override Type RowType => typeof(T);

    public override string Description => $"JsonFile<{TypeNames.Of(typeof(T))}> {InputPaths.Describe(path)}";

    public override SourceScan Open(int parallelism, CancellationToken cancellation)
    {
        var inputs = TextInput.List(path, options.Encoding, cancellation);
        var size = TextSplit.SizeFor(inputs, minPartitions ?? parallelism);
        var splits = inputs.Select(input => JsonLayout.Sniff(input, typeof(T), options))
            .SelectMany(
                layout => layout.Arrangement == JsonArrangement.Lines ? TextSplit.Cut(layout.Input, size) : [TextSplit.Whole(layout.Input)],
                (layout, split) => (layout, split))
            .ToList();
        var rows = TextSplit.EstimateLines(inputs);
        return binding is null
            ? new ListedScan<T>([.. Columns(fields: null).Select(partition => new WholeRows(partition))], rows)
            : new ListedTableScan(binding.Shape, splits.Count, rows, Columns);

        IEnumerable<JsonPartition> Columns(int[]? fields) => splits.Select(part => new JsonPartition(part.layout, part.split, typeof(T), fields));
    }

    private sealed class WholeRows(JsonPartition column) : Partition<T>
    {
        public override IEnumerable<Batch<T>> Read(TaskContext task) =>
            column.Read(task).Rows().Select(batch => new Batch<T>((T[])batch.Columns[0], 0, batch.Count));
    }
}
