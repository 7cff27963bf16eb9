using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>Notes in the manifest where the block was, which decides where a task runs and when a parcel is out of date.</summary>
internal sealed class StoredOutputForm : Form
{
    public override bool Claims(Type type) => type == typeof(StoredOutput);

    public override void Write(RowWriter writer, object value, WirePolicy policy)
    {
        var output = (StoredOutput)value;
        var block = output.Block;
        Manifest.Of(writer).Outputs.Add((output, block));
        writer.Write(block);
        writer.WriteCount(output.Rows.Count);
        writer.WriteRawRun<long>([.. output.Rows, .. output.Bytes]);

        // Only the driver looks at samples.
        writer.Write(policy.Side.IsDriver ? null : output.Samples);
    }

    public override object Read(RowReader reader, WirePolicy policy)
    {
        var (block, buckets) = (reader.Read<BlockId>(), reader.ReadLength(2 * sizeof(long)));
        var (rows, bytes) = (new long[buckets], new long[buckets]);
        reader.ReadRawRun<long>(rows);
        reader.ReadRawRun<long>(bytes);
        return new StoredOutput(block, rows, bytes) { Samples = reader.Read<Array?>() };
    }
}
