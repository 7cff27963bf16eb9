namespace RddLinq;

/// <summary>Where a persisted query keeps its partitions. What it keeps in memory counts against <see cref="RddOptions.MemoryLimit"/>.</summary>
public enum StorageLevel
{
    /// <summary>The query is not persisted.</summary>
    None,

    /// <summary>In memory. A partition that does not fit is computed again by the next action.</summary>
    MemoryOnly,

    /// <summary>In memory, and on disk where they do not fit.</summary>
    MemoryAndDisk,

    /// <summary>On disk, in <see cref="RddOptions.TempDirectory"/>.</summary>
    DiskOnly,
}
