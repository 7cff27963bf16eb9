using System.Runtime.CompilerServices;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Encodings;
using RddLinq.Formats.Parquet.Metadata;
using RddLinq.Formats.Parquet.Values;

namespace RddLinq.Formats.Parquet.Reading;

/// <summary>Walks the slots of one column: each a value, a null or an empty list, as its levels say.</summary>
internal abstract class LeafReader(PageReader pages) : IDisposable
{
    private int slotsInPage;

    public HybridDecoder Repetitions => Pages.Repetitions;

    public HybridDecoder Definitions => Pages.Definitions;

    protected PageReader Pages { get; } = pages;

    public virtual void Start(RowGroup group)
    {
        Pages.Start(group);
        slotsInPage = 0;
    }

    /// <summary>
    /// Claims up to <paramref name="wanted"/> slots of one page, whose levels and values the caller must then read.
    /// Gives 0 at the end of the chunk.
    /// </summary>
    public int Claim(int wanted)
    {
        while (slotsInPage == 0 && Pages.Next() is { } page)
        {
            StartPage(page);
            slotsInPage = page.Kind == PageKind.Dictionary ? 0 : page.Slots;
        }

        var claimed = Math.Min(wanted, slotsInPage);
        slotsInPage -= claimed;
        return claimed;
    }

    public virtual void Dispose() => Pages.Dispose();

    protected abstract void StartPage(PageHeader page);
}

/// <summary>Decodes a column's values as <typeparamref name="T"/>. A dictionary is converted once, and its rows are only looked up.</summary>
internal sealed class LeafReader<T>(PageReader pages, SchemaNode column, ValueDecoder<T> decoder, int maxPageBytes) : LeafReader(pages)
{
    private readonly PlainTranscoder transcoder = new(column, maxPageBytes);
    private readonly HybridDecoder indexDecoder = new();
    private readonly PooledArray<int> indexRoom = new();
    private readonly PooledArray<T> dictionaryRoom = new();
    private ArraySegment<T> entries;
    private Dictionary<int, BadValueException>? badEntries;
    private ArraySegment<byte> plainLeft;
    private bool isIndexed;

    public override void Start(RowGroup group)
    {
        base.Start(group);
        (entries, badEntries) = (default, null);
        if (column.Physical == PhysicalType.Boolean)
        {
            // Bits are read as indexes into this dictionary.
            LoadDictionary([0, 1], 2);
        }
    }

    /// <summary>Reads the next values of the current page, which has none for nulls.</summary>
    public void Read(Span<T> values)
    {
        if (!isIndexed)
        {
            plainLeft = plainLeft[decoder.Decode(plainLeft, values)..];
            return;
        }

        Span<int> indexes = indexRoom.Reserve(values.Length);
        indexDecoder.Read(indexes);
        if (badEntries is not null)
        {
            foreach (var index in indexes)
            {
                if (badEntries.TryGetValue(index, out var error))
                {
                    throw error;
                }
            }
        }

        LookUp(entries, indexes, values);
        if (typeof(T) == typeof(byte[]))
        {
            // Arrays can be changed, so rows must not share one.
            foreach (ref var value in values)
            {
                value = (T)(value as Array)?.Clone()!;
            }
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        transcoder.Dispose();
        indexRoom.Dispose();
        dictionaryRoom.Dispose();
    }

    protected override void StartPage(PageHeader page)
    {
        var data = Pages.Values;
        isIndexed = true;
        switch (page.Encoding, column.Physical)
        {
            case var _ when page.Kind == PageKind.Dictionary:
                LoadDictionary(data, page.Slots);
                break;
            case (PageEncoding.RleDictionary or PageEncoding.PlainDictionary, not PhysicalType.Boolean):
                indexDecoder.Start(data.Count == 0 ? data : data[1..], width: data.Count == 0 ? 0 : data[0]);
                break;
            case (PageEncoding.Plain, PhysicalType.Boolean):
                indexDecoder.StartBits(data);
                break;
            case (PageEncoding.Rle, PhysicalType.Boolean):
                indexDecoder.Start(data.Count == 0 ? data : Pages.TakePrefixed(), width: 1);
                break;
            default:
                (isIndexed, plainLeft) = (false, transcoder.ToPlain(page.Encoding, data, page.Slots));
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void LookUp(ReadOnlySpan<T> dictionary, ReadOnlySpan<int> indexes, Span<T> values)
    {
        values = values[..indexes.Length];
        for (var i = 0; i < indexes.Length; i++)
        {
            var index = indexes[i];
            values[i] = (uint)index < (uint)dictionary.Length ? dictionary[index] : throw new InvalidDataException("a page points outside its dictionary");
        }
    }

    private void LoadDictionary(ReadOnlySpan<byte> plain, int count)
    {
        var smallestEntry = column.Width > 0 ? column.Width : sizeof(int);
        entries = dictionaryRoom.Reserve(count <= plain.Length / smallestEntry ? count : throw ByteCursor.EndsEarly());
        try
        {
            decoder.DecodeDictionary(plain, entries);
        }
        catch (BadValueException)
        {
            FindBadEntries(plain);
        }
    }

    /// <summary>An entry that does not convert must fail the first row that uses it, and no row before that.</summary>
    private void FindBadEntries(ReadOnlySpan<byte> plain)
    {
        badEntries = [];
        var cursor = new ByteCursor(plain);
        for (var i = 0; i < entries.Count; i++)
        {
            try
            {
                var entry = cursor.Rest;
                PlainBytes.Next(ref cursor, column.Width);
                decoder.Decode(entry, entries.AsSpan(i, 1));
            }
            catch (BadValueException error)
            {
                badEntries[i] = error;
            }
        }
    }
}
