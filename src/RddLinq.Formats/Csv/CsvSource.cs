using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Paths;
using RddLinq.Formats.Scans;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>The rows of CSV files.</summary>
internal sealed class CsvSource<T>(string path, int? minPartitions, CsvOptions options) : Source
{
    private readonly RowBinding? binding = CsvCellsPartition<T>.IsUntyped ? null : Bind();

    public override Type RowType => typeof(T);

    public override string Description => $"CsvFile<{TypeNames.Of(typeof(T))}> {InputPaths.Describe(path)}";

    public override SourceScan Open(int parallelism, CancellationToken cancellation)
    {
        var inputs = TextInput.List(path, options.Encoding, cancellation);
        var size = TextSplit.SizeFor(inputs, minPartitions ?? parallelism);
        var splits = inputs.Select(input => new CsvSniffer(input, binding, options, cancellation).Sniff()).OfType<CsvLayout>()
            .SelectMany(layout => TextSplit.Cut(layout.Input, size).Select(split => (layout, split))).ToList();
        var rows = TextSplit.EstimateLines(inputs);
        return binding is null
            ? new ListedScan<T>([.. splits.Select(part => new CsvCellsPartition<T>(part.layout, part.split))], rows)
            : new ListedTableScan(binding.Shape, splits.Count, rows, Columns);

        IEnumerable<CsvColumnsPartition> Columns(int[] fields) => splits.Select(part => new CsvColumnsPartition(part.layout, part.split, typeof(T), fields));
    }

    private static RowBinding Bind()
    {
        var binding = RowBinding.For(typeof(T));
        foreach (var field in binding.Fields)
        {
            CsvSyntax.CheckFitsCell(typeof(T), field.Column, field.Type, "Mark the member [NotMapped], or use JSON or Parquet.");
        }

        return binding;
    }
}
