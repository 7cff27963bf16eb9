using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using RddLinq.Formats.Binding;

namespace RddLinq.Formats.Csv;

/// <summary>The column names that the rows of a file share.</summary>
internal sealed class CsvHeader
{
    /// <summary>Loose matching is slow, so its results are kept; but not in a field, which would be spilled with every row.</summary>
    private static readonly ConditionalWeakTable<CsvHeader, ConcurrentDictionary<string, int>> LooseMatches = [];

    /// <summary>A name that is repeated gets a number, so that every column can be reached.</summary>
    public CsvHeader(string[] columns)
    {
        var taken = new HashSet<string>();
        var lastNumbers = new Dictionary<string, int>();
        Names = Array.ConvertAll(columns, name =>
        {
            var unique = name;
            while (!taken.Add(unique))
            {
                unique = $"{name}_{lastNumbers[name] = lastNumbers.GetValueOrDefault(name, 1) + 1}";
            }

            return unique;
        });
    }

    public string[] Names { get; }

    /// <summary>Negative if no one column has this name.</summary>
    public int IndexOf(string name) =>
        Array.IndexOf(Names, name) is >= 0 and var exact ? exact : LooseMatches.GetOrCreateValue(this).GetOrAdd(name, ColumnNames.Find, Names);
}
