using RddLinq.Queries;
using RddLinq.Rdd.Persistence;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>Persists the query at <see cref="StorageLevel.MemoryOnly"/>, and returns it.</summary>
    public static IQueryable<T> Cache<T>(this IQueryable<T> source)
    {
        RddProvider.ContextOf(source);
        return source.Persist();
    }

    /// <summary>Marks the query so that each partition is kept when it is first computed, and returns it. Nothing runs now.</summary>
    /// <exception cref="InvalidOperationException">It is already persisted at another level.</exception>
    public static IQueryable<T> Persist<T>(this IQueryable<T> source, StorageLevel level = StorageLevel.MemoryOnly)
    {
        RddProvider.ContextOf(source);
        if (!Enum.IsDefined(level))
        {
            throw new ArgumentOutOfRangeException(nameof(level), level, "Use MemoryOnly, MemoryAndDisk or DiskOnly.");
        }

        PersistedQuery.Change(source, query => query.Persist(level));
        return source;
    }

    /// <summary>Frees what <see cref="Persist"/> has kept, once the actions that are reading it end, and returns the query.</summary>
    public static IQueryable<T> Unpersist<T>(this IQueryable<T> source)
    {
        RddProvider.ContextOf(source);
        PersistedQuery.Change(source, query => query.Unpersist());
        return source;
    }

    /// <summary>
    /// Marks the query so that the next action saves it under <see cref="RddOptions.CheckpointDirectory"/>, and returns it. From then on
    /// it is read from those files, which are never deleted.
    /// </summary>
    /// <param name="options">How to read the files back, if the rows hold types that the row type does not lead to.</param>
    public static IQueryable<T> Checkpoint<T>(this IQueryable<T> source, ObjectFileOptions? options = null)
    {
        var directory = RddProvider.ContextOf(source).Options.CheckpointDirectory;
        if (string.IsNullOrWhiteSpace(directory))
        {
            throw new InvalidOperationException("Checkpoint needs a folder to write to. Set CheckpointDirectory in the context's RddOptions.");
        }

        PersistedQuery.Change(source, query => query.Checkpoint(Path.GetFullPath(directory), options ?? new()));
        return source;
    }

    /// <summary>The level that this very query is persisted at.</summary>
    public static StorageLevel GetStorageLevel<T>(this IQueryable<T> source)
    {
        RddProvider.ContextOf(source);
        return PersistedQuery.For(source.Expression)?.Level ?? StorageLevel.None;
    }

    /// <summary>Whether the query's checkpoint has been written.</summary>
    public static bool IsCheckpointed<T>(this IQueryable<T> source)
    {
        RddProvider.ContextOf(source);
        return source.GetCheckpointFile() is not null;
    }

    /// <summary>The folder of the query's checkpoint, which <c>ObjectFile</c> can read; null until it has been written.</summary>
    public static string? GetCheckpointFile<T>(this IQueryable<T> source)
    {
        RddProvider.ContextOf(source);
        return PersistedQuery.For(source.Expression)?.CheckpointFolder;
    }
}
