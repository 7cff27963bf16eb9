using RddLinq.Formats.Parquet;
using RddLinq.Formats.SequenceFiles;

namespace RddLinq;

public sealed partial class RddContext
{
    /// <summary>A query over Parquet files, whose columns fill the members of <typeparamref name="T"/> by name.</summary>
    /// <param name="path">A file, a folder, a glob, or several of them with commas between.</param>
    /// <param name="options">Null for the defaults.</param>
    public IQueryable<T> ParquetFile<T>(string path, ParquetFileOptions? options = null)
    {
        options ??= new();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MaxPageBytes);
        return From<T>(new ParquetSource(CheckPath(path), typeof(T), options));
    }

    /// <summary>A query over the keys and values of Hadoop SequenceFiles.</summary>
    /// <param name="path">A file, a folder, a glob, or several of them with commas between.</param>
    /// <param name="minPartitions">About how many splits to read at least; by default one for each core.</param>
    /// <param name="options">Null for the defaults.</param>
    public IQueryable<(TKey Key, TValue Value)> SequenceFile<TKey, TValue>(string path, int? minPartitions = null, SequenceFileOptions? options = null)
    {
        options ??= new();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MaxRecordBytes);
        return From<(TKey, TValue)>(new SequenceFileSource<TKey, TValue>(CheckPath(path), CheckPartitions(minPartitions), options));
    }
}
