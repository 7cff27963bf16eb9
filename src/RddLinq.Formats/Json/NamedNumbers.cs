using System.Text;
using System.Text.RegularExpressions;

namespace RddLinq.Formats.Json;

/// <summary>Python writes NaN and Infinity without quotes, which JSON does not allow.</summary>
internal static partial class NamedNumbers
{
    public static ReadOnlySpan<byte> Quote(ReadOnlySpan<byte> json) =>
        json.IndexOf("NaN"u8) < 0 && json.IndexOf("Infinity"u8) < 0
            ? json
            : Encoding.UTF8.GetBytes(StringOrName().Replace(Encoding.UTF8.GetString(json), Quoted));

    private static string Quoted(Match match) => match.ValueSpan[0] == '"' ? match.Value : $"\"{match.Value}\"";

    // Strings are matched too, so that the words inside them are passed over.
    [GeneratedRegex("""
        "(?>[^"\\]+|\\.)*"?|NaN|-?Infinity
        """)]
    private static partial Regex StringOrName();
}
