using RddLinq.Execution.Tasks;
using RddLinq.Formats.Output;

namespace RddLinq.Formats.Text;

/// <summary>Writes each row's text on a line.</summary>
internal sealed class TextOutput<T> : OutputFormat<T>
{
    public override string Extension => "";

    public override void Write(Stream output, IEnumerable<Batch<T>> rows, TaskContext task)
    {
        using var writer = Utf8Writer.Over(output);
        foreach (var row in rows.Rows())
        {
            writer.Write(row as string ?? RowText.Of(row));
            writer.Write('\n');
        }
    }
}
