using System.Globalization;
using System.Text.RegularExpressions;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>Objects that lambdas often capture, and that hold something of their process.</summary>
internal static class FrameworkForms
{
    public static Form[] All { get; } =
    [
        new CultureForm(),
        new PartsForm<CompareInfo>(order => [order.Name], parts => CompareInfo.GetCompareInfo(parts.Next<string>())),
        new PartsForm<Regex>(
            regex => [regex.ToString(), regex.Options, regex.MatchTimeout],
            parts => new Regex(parts.Next<string>(), parts.Next<RegexOptions>(), parts.Next<TimeSpan>())),
#pragma warning disable CS9216 // The lock is only handed back to its field, never locked as an object.
        new PartsForm<Lock>(_ => [], _ => new Lock()),
#pragma warning restore CS9216
        new CodePageForm(),
        new JsonOptionsForm(),
    ];
}
