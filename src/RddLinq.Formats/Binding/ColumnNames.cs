using System.ComponentModel.DataAnnotations.Schema;
using System.Reflection;
using System.Text;

namespace RddLinq.Formats.Binding;

/// <summary>How members and columns find each other.</summary>
internal static class ColumnNames
{
    public const int Missing = -1;
    public const int Ambiguous = -2;

    /// <summary>Ever looser readings of a name. The first under which any column matches decides.</summary>
    private static readonly Func<string, string>[] Readings =
    [
        name => name,
        name => name.Trim().ToUpperInvariant(),
        name => Keep(name, rune => !Rune.IsWhiteSpace(rune) && rune.Value != '_'),
        Simplify,
    ];

    /// <summary>A name's letters and digits, in upper case.</summary>
    public static string Simplify(string name) => Keep(name, Rune.IsLetterOrDigit) is { Length: > 0 } simple ? simple : name;

    /// <summary>The index of the column with this name, or <see cref="Missing"/> or <see cref="Ambiguous"/>.</summary>
    public static int Find(string name, IReadOnlyList<string> columns)
    {
        foreach (var read in Readings)
        {
            var wanted = read(name);
            var matches = Enumerable.Range(0, columns.Count).Where(i => read(columns[i]) == wanted).Take(2).ToList();
            if (matches.Count > 0)
            {
                return matches.Count == 1 ? matches[0] : Ambiguous;
            }
        }

        return Missing;
    }

    /// <summary>How loosely two names must be read to be the same, from 0 for not at all; <see cref="Missing"/> if they never are.</summary>
    public static int Distance(string name, string other) => Array.FindIndex(Readings, read => read(name) == read(other));

    /// <summary>The name that an attribute gives a member, or a property that it overrides, if one does.</summary>
    public static string? Renamed(MemberInfo member) => NameIn(Attribute.GetCustomAttributes(member));

    public static string? Renamed(ParameterInfo parameter) => NameIn(Attribute.GetCustomAttributes(parameter));

    public static bool IsIgnored(MemberInfo member) => member.IsDefined(typeof(NotMappedAttribute));

    private static string? NameIn(Attribute[] attributes) =>
        attributes.OfType<ColumnNameAttribute>().FirstOrDefault()?.Name ?? attributes.OfType<ColumnAttribute>().FirstOrDefault()?.Name;

    private static string Keep(string name, Func<Rune, bool> wanted)
    {
        // Going through runes replaces broken surrogates, which normalizing would refuse.
        var normal = Ascii.IsValid(name) ? name : string.Concat(name.EnumerateRunes()).Normalize(NormalizationForm.FormKC);
        var kept = new StringBuilder(normal.Length);
        Span<char> letter = stackalloc char[2];
        foreach (var rune in normal.EnumerateRunes())
        {
            kept.Append(letter[..(wanted(rune) ? Rune.ToUpperInvariant(rune).EncodeToUtf16(letter) : 0)]);
        }

        return kept.ToString();
    }
}
