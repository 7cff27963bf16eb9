using System.Collections;
using System.Text;
using System.Text.Json;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Formats.Cells;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Json;

/// <summary>How a file's rows follow each other.</summary>
internal enum JsonArrangement
{
    Lines,
    Array,

    /// <summary>Values one after another that are not one to a line, as jq prints them.</summary>
    Values,
}

/// <summary>What every split of one JSON file agrees on.</summary>
/// <param name="Input">The file, starting at its first row.</param>
/// <param name="Arrangement">How its rows follow each other.</param>
/// <param name="Options">The user's options, less the encoding, which <paramref name="Input"/> has.</param>
internal sealed record JsonLayout(TextInput Input, JsonArrangement Arrangement, JsonOptions Options)
{
    private const int SampleLength = 64 << 10;

    public JsonReaderOptions ReaderOptions => new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = Options.MaxDepth };

    public static JsonLayout Sniff(TextInput input, Type rowType, JsonOptions options)
    {
        ReadOnlySpan<byte> head = input.ReadHead(SampleLength);
        var start = JsonFraming.SkipGap(head, 0, isLast: false);
        var layout = new JsonLayout(input, JsonArrangement.Lines, options with { Encoding = null, DayFirst = options.DayFirst ?? ShownDayFirst(head) });
        if (start == head.Length)
        {
            return layout;
        }

        var end = JsonFraming.ValueEnd(head, start, isLast: head.Length < SampleLength);
        var next = end < 0 ? head.Length : JsonFraming.SkipGap(head, end, isLast: false);
        var isFollowed = next < head.Length && head[next] == '[';
        if (head[start] == '[' && !isFollowed && (OpeningBrackets(head[start..]) > Rank(rowType) || StartsAsSaved(head[start..])))
        {
            var inside = input with { Start = input.Start + start + 1, StartLine = input.StartLine + Lines.CountEnds(head[..start]) };
            return layout with { Input = inside, Arrangement = JsonArrangement.Array };
        }

        var spansLines = head[start..(end < 0 ? head.Length : end)].ContainsAny(Lines.Cr, Lines.Lf);
        var sharesLine = next < head.Length && !head[end..next].ContainsAny(Lines.Cr, Lines.Lf);

        // A first line that is merely broken must not hide that the rest are lines.
        return (spansLines || sharesLine) && layout.StartsWell(head[start..]) && (!sharesLine || layout.StartsWell(head[next..]))
            ? layout with { Arrangement = JsonArrangement.Values }
            : layout;
    }

    /// <summary>The order of day and month, if the dates in the sample prove one and only one.</summary>
    private static bool? ShownDayFirst(ReadOnlySpan<byte> head)
    {
        var text = Encoding.Latin1.GetString(head).Replace(@"\/", "/", StringComparison.Ordinal).AsSpan();
        var proven = new HashSet<Spelling>();
        foreach (var piece in text.Split('"'))
        {
            if (DateSpellings.Clue(text[piece]) is { IsProof: true } clue)
            {
                proven.Add(clue.Spelling);
            }
        }

        return proven.Count == 1 ? proven.Contains(Spelling.DayFirst) : null;
    }

    private static int OpeningBrackets(ReadOnlySpan<byte> text) =>
        (text.IndexOfAnyExcept("[ \t\r\n"u8) is >= 0 and var end ? text[..end] : text).Count((byte)'[');

    /// <summary>
    /// Where rows are arrays too, the brackets cannot be counted if the first row is absent, null or empty.
    /// A saved array shows itself by its line breaks.
    /// </summary>
    private static bool StartsAsSaved(ReadOnlySpan<byte> text) => text.StartsWith("[\n]"u8) || text.StartsWith("[\nnull"u8) || text.StartsWith("[\n[]"u8);

    /// <summary>How many arrays deep a row of this type is itself.</summary>
    private static int Rank(Type type)
    {
        var rank = 0;
        while (rank < JsonOptions.LargestDepth && type != typeof(string) && type != typeof(byte[]) && !typeof(IDictionary).IsAssignableFrom(type)
            && type.GetInterfaces().Append(type).FirstOrDefault(IsSequence)?.GenericTypeArguments[0] is { } element
            && TypeFacts.DefinitionOf(element) != typeof(KeyValuePair<,>))
        {
            (type, rank) = (element, rank + 1);
        }

        return rank;

        static bool IsSequence(Type contract) => TypeFacts.DefinitionOf(contract) == typeof(IEnumerable<>);
    }

    /// <summary>Whether the first value is well formed as far as the sample goes, or at least starts as indented JSON does.</summary>
    private bool StartsWell(ReadOnlySpan<byte> text)
    {
        var rest = text;
        if (Lines.Take(ref rest).TrimEnd(" \t"u8) is [(byte)'{'] && rest is not [(byte)'{', ..])
        {
            return true;
        }

        try
        {
            var reader = new Utf8JsonReader(NamedNumbers.Quote(text), isFinalBlock: false, new JsonReaderState(ReaderOptions));
            _ = reader.Read() && reader.TrySkip();
            return true;
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
