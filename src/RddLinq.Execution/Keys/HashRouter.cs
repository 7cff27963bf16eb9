using RddLinq.Execution.Storage;

namespace RddLinq.Execution.Keys;

/// <summary>Sends all the rows of a key to one bucket.</summary>
internal sealed class HashRouter<TKey, TValue>(KeyEquality<TKey> equality, int bucketCount) : Router<Keyed<TKey, TValue>>
{
    public override int BucketCount => bucketCount;

    public override void Route(ReadOnlySpan<Keyed<TKey, TValue>> rows, long firstRow, Span<int> buckets)
    {
        var keys = equality.Compile();
        for (var i = 0; i < rows.Length; i++)
        {
            buckets[i] = Hashes.Bucket(keys.Hash(in rows[i].Key), level: 0, bucketCount);
        }
    }
}
