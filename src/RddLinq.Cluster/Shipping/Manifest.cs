using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;

namespace RddLinq.Cluster.Shipping;

/// <summary>What one encoded object refers to.</summary>
internal sealed class Manifest
{
    /// <summary>Each with the place that was written for it.</summary>
    public List<(StoredOutput Output, BlockId Block)> Outputs { get; } = [];

    /// <summary>Holding them keeps them on offer to the workers.</summary>
    public HashSet<Parcel> Parcels { get; } = [];

    /// <summary>The captured variable that is being written, and its value. It stays set if the writing fails.</summary>
    public (string Name, object? Value)? Variable { get; private set; }

    /// <summary>A block has been computed again since, and is now elsewhere.</summary>
    public bool IsStale => Outputs.Exists(entry => entry.Output.Block != entry.Block) || Parcels.Any(parcel => parcel.Manifest.IsStale);

    public static Manifest Of(RowWriter writer) => (Manifest)(writer.State ??= new Manifest());

    /// <param name="name">Null if the user would not know the value by any name.</param>
    public void WriteVariable(RowWriter writer, string? name, object? value)
    {
        var outer = Variable;
        Variable = name is null ? outer : (name, value);
        writer.Write(value);
        Variable = outer;
    }
}
