using System.Text.RegularExpressions;

namespace RddLinq.Docs.Tests;

/// <summary>A C# block of a page: a whole program, given the SDK's implicit usings and <c>using RddLinq;</c>.</summary>
/// <param name="Line">Where its code starts.</param>
/// <param name="Runs">False for a block fenced as <c>csharp no-run</c>, which is only compiled.</param>
/// <param name="Output">What it must print, from the block fenced as <c>text output</c> that follows it, if any.</param>
internal sealed partial record Example(string Page, int Line, string Code, bool Runs, string Output = null)
{
    private const string Wildcard = "…";

    [GeneratedRegex(@"^(?<indent> *)```(?<kind>[^\n]*)\n(?<text>.*?)^ *```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence { get; }

    public static List<Example> In(string page, string markdown)
    {
        var examples = new List<Example>();
        markdown = markdown.ReplaceLineEndings("\n");
        foreach (Match block in Fence.Matches(markdown))
        {
            var line = markdown.AsSpan(0, block.Index).Count('\n') + 2;
            var text = Regex.Replace(block.Groups["text"].Value, $"^{block.Groups["indent"]}", "", RegexOptions.Multiline);
            switch (block.Groups["kind"].Value.Trim())
            {
                case ("csharp" or "csharp no-run") and var kind:
                    examples.Add(new(page, line, text, Runs: kind == "csharp"));
                    break;
                case "text output" when examples is [.., { Runs: true, Output: null } last]:
                    examples[^1] = last with { Output = text };
                    break;
                case var kind when Regex.IsMatch(kind, @"^(csharp|cs|c#|text output)(\s|$)", RegexOptions.IgnoreCase):
                    throw new InvalidDataException($"{page}({line - 1}): a block fenced as '{kind}' here would go unchecked.");
            }
        }

        return examples;
    }

    /// <summary>Trailing spaces do not matter, and … stands for any text within a line.</summary>
    public bool Accepts(string printed) =>
        Output is null || Regex.IsMatch(Tidy(printed), $@"\A{Regex.Escape(Tidy(Output)).Replace(Wildcard, ".*", StringComparison.Ordinal)}\z");

    private static string Tidy(string text) => string.Join('\n', text.Split('\n').Select(line => line.TrimEnd())).TrimEnd();
}
