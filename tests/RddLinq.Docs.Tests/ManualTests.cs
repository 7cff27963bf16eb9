using System.Text.RegularExpressions;

namespace RddLinq.Docs.Tests;

/// <summary>The C# blocks of a page run in order, in one empty folder. <see cref="Example"/> says how they are marked.</summary>
public sealed class ManualTests(ExampleRunner runner) : IClassFixture<ExampleRunner>
{
    private static readonly string Root = Path.Combine(AttributeReader.GetProjectDirectory(typeof(ManualTests).Assembly), "..", "..");

    public static TheoryData<string> Pages => ["README.md", .. Directory.GetFiles(Path.Combine(Root, "docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}")];

    [Theory]
    [MemberData(nameof(Pages))]
    public async Task Examples_run_and_print_what_the_page_shows(string page) => await Check(page, await File.ReadAllTextAsync(Path.Combine(Root, page)));

    [Theory]
    [MemberData(nameof(Pages))]
    public void Links_lead_to_files(string page)
    {
        var prose = Regex.Replace(File.ReadAllText(Path.Combine(Root, page)), "(`+).*?\\1", "", RegexOptions.Singleline);
        var targets = Regex.Matches(prose, @"\]\((?!\w+:)([^)#]+)").Select(link => link.Groups[1].Value);

        Assert.All(targets, target => Assert.True(Path.Exists(Path.Combine(Root, Path.GetDirectoryName(page), target)), $"{page} links to {target}, which is not there."));
    }

    [Theory]
    [InlineData("```csharp no-run\nnew RddContext().Absent();\n```", "page.md(2,18): error CS1061")]
    [InlineData("```csharp\nthrow new IOException(\"It ran.\");\n```", "It ran.")]
    [InlineData("```csharp\nConsole.WriteLine(\"1 ms\\n2\");\n```\n```text output\n… ms\n```", "page.md(2) printed")]
    [InlineData("```cs\nvar x = 1;\n```", "would go unchecked")]
    public async Task A_wrong_example_fails(string markdown, string message) =>
        Assert.Contains(message, (await Assert.ThrowsAnyAsync<Exception>(() => Check("page.md", markdown))).Message, StringComparison.Ordinal);

    private async Task Check(string page, string markdown)
    {
        using var folder = new TempFolder();
        foreach (var example in Example.In(page, markdown))
        {
            var printed = await runner.Run(example, folder.Root);
            Assert.True(example.Accepts(printed), $"{page}({example.Line}) printed\n{printed}\nbut the page shows\n{example.Output}");
        }
    }
}
