using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace RddLinq.Tests.Explain;

public sealed class FormatTests : IDisposable
{
    private const string Awkward = "</style><script>'a\" & `b` *c* $$d$$ #35; %% fa:fa-e \n direction TB";

    private static readonly string[] Elements =
        "html head meta title style body h1 h2 h3 small section article header div span p ul li dl dt dd table tr td code b i a svg g path rect text".Split(' ');

    private readonly RddContext rdd = new(new RddOptions { Parallelism = 2, MaxTaskAttempts = 2 });
    private readonly TempFolder folder = new();

    public static TheoryData<ExplainMode, ExplainFormat> ModesAndFormats
    {
        get
        {
            var all = new TheoryData<ExplainMode, ExplainFormat>();
            Array.ForEach(Enum.GetValues<ExplainMode>(), mode => Array.ForEach(Enum.GetValues<ExplainFormat>(), format => all.Add(mode, format)));
            return all;
        }
    }

    private IQueryable<int> Joined =>
        from a in rdd.Range(0, 10)
        join b in rdd.Range(0, 5) on a equals b
        where a > 1
        group b by a % 2 into g
        select g.Count();

    public void Dispose()
    {
        rdd.Dispose();
        folder.Dispose();
    }

    [Theory]
    [InlineData(ExplainFormat.Json)]
    [InlineData(ExplainFormat.Mermaid)]
    public Task Snapshot(ExplainFormat format) => Verify(Joined.Explain(ExplainMode.Extended, format)).UseDirectory("Formats").UseFileName(format.ToString());

    [Theory]
    [MemberData(nameof(ModesAndFormats))]
    public void Users_text_stays_text(ExplainMode mode, ExplainFormat format)
    {
        var name = OperatingSystem.IsWindows() ? "a'&#;.txt" : "a'\"<b>&\n#;.txt";
        var query = rdd.TextFile(folder.Write(name, "x\ny\n")).Where(line => line != Awkward);

        var lines = ReadBack(query.Explain(mode, format), format);

        Assert.Contains(lines, line => line.Contains("""line != "</style><script>'a\" & `b` *c* $$d$$ #35; %% fa:fa-e \n direction TB" """.TrimEnd(), StringComparison.Ordinal));
        Assert.Contains(lines, line => line.Contains(format == ExplainFormat.Json ? name : name.Replace("\n", "\\n", StringComparison.Ordinal), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(ExplainFormat.Text)]
    [InlineData(ExplainFormat.Json)]
    [InlineData(ExplainFormat.Mermaid)]
    [InlineData(ExplainFormat.Html)]
    public void An_exceptions_message_stays_text(ExplainFormat format)
    {
        var calls = new int[1];
        var query = rdd.Range(0, 1).Map(x => calls[0]++ == 0 ? throw new IOException("<img src='x'>\" \ud800\u0001") : x);

        Assert.Contains(ReadBack(query.Explain(ExplainMode.Analyze, format), format), line => line.Contains("IOException: <img src='x'>\" ", StringComparison.Ordinal));
    }

    [Fact]
    public void The_page_has_a_box_for_each_stage_an_arrow_for_each_input_and_a_bar_for_each_task()
    {
        var (page, analysis) = (Page(Joined.Explain(ExplainMode.Analyze, ExplainFormat.Html)), Analysis.Of(Joined));

        Assert.Equal(analysis.Stages.Length, page.Descendants("g").Count());
        Assert.Equal(analysis.Stages.Sum(stage => stage.Inputs.Length), OfClass(page, "edge").Count());
        Assert.Equal(analysis.Passes.Sum(pass => pass.Tasks.Length), OfClass(page, "lane").Elements().Count());
    }

    [Fact]
    public void Thousands_of_tasks_make_a_small_page() =>
        Assert.InRange(rdd.Range(0, 5_000, partitions: 5_000).Explain(ExplainMode.Analyze, ExplainFormat.Html).Length, 0, 200_000);

    [Theory]
    [MemberData(nameof(ModesAndFormats))]
    public void A_long_query_and_an_empty_one_can_be_written(ExplainMode mode, ExplainFormat format)
    {
        var chain = Enumerable.Range(0, 80).Aggregate(rdd.Range(0, 100), (query, _) => query.Skip(1));

        Assert.InRange(ReadBack(chain.Explain(mode, format), format).Count(line => line.Contains("Skip 1", StringComparison.Ordinal)), 80, 240);
        Assert.Contains(ReadBack(rdd.Empty<int>().Explain(mode, format), format), line => line.Contains("Scan", StringComparison.Ordinal));
    }

    [Fact]
    public void Numbers_do_not_follow_the_culture()
    {
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = "~", NumberGroupSeparator = "~" } };

        Assert.All(Enum.GetValues<ExplainFormat>(), format => Assert.DoesNotContain('~', rdd.Range(0, 5_000).Where(x => x > 0.5).Explain(ExplainMode.Analyze, format)));
    }

    [Fact]
    public void ToString_is_the_plan_and_runs_nothing()
    {
        var query = rdd.Parallelize(Enumerable.Range(0, 3).Select<int, int>(_ => throw new InvalidOperationException())).Where(x => x > 1);

        Assert.Equal(query.Explain(), query.ToString());
        Assert.Equal(query.Explain(ExplainMode.Logical), new RddLinq.Explain.QueryDebugView((Queries.IRddQuery)query).LogicalPlan);
        Assert.Matches(@"^Query of string that cannot be planned: .*absent\.txt", rdd.TextFile(folder.PathOf("absent.txt")).ToString());
    }

    /// <summary>The texts that a reader of the format sees. It fails if any of them has become syntax.</summary>
    private static string[] ReadBack(string document, ExplainFormat format) => format switch
    {
        ExplainFormat.Json => [.. Strings(JsonSerializer.Deserialize<JsonElement>(document))],
        ExplainFormat.Mermaid => [.. document.Split('\n').SelectMany(MermaidLabels)],
        ExplainFormat.Html => [.. Page(document).Descendants().Where(element => element.Name.LocalName is "code" or "li").Select(element => element.Value)],
        _ => document.Split('\n'),
    };

    private static IEnumerable<string> Strings(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject().SelectMany(member => Strings(member.Value)),
        JsonValueKind.Array => value.EnumerateArray().SelectMany(Strings),
        _ => [value.ToString()],
    };

    private static IEnumerable<string> MermaidLabels(string line)
    {
        var label = Regex.Match(line, """^ +(?:subgraph )?\w+\["((?:[\w .,()=+/?!→-]|#\d+;|</?b>|<br/>)*)"\]( --> \w+)?$""");
        Assert.True(label.Success || Regex.IsMatch(line, @"^ *(flowchart TB|direction TB|end|\w+( (-->|~~~) \w+)+|classDef [\w :-]+|%%\{init: [^%]*%%|)$"), line);
        Assert.DoesNotMatch("#36;#36;|#58;fa-|direction ", label.Value);
        return label.Groups[1].Value.Split("<br/>").Select(text =>
            Regex.Replace(text, @"#(\d+);", entity => char.ConvertFromUtf32(int.Parse(entity.Groups[1].Value, CultureInfo.InvariantCulture)))
                .Replace("\u2060", "", StringComparison.Ordinal));
    }

    /// <summary>It fails if the page has a script or loads anything.</summary>
    private static XDocument Page(string html)
    {
        using var reader = XmlReader.Create(new StringReader(html), new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore });
        var page = XDocument.Load(reader);
        Assert.Empty(page.Descendants().Select(element => element.Name.LocalName).Except(Elements));
        Assert.All(page.Descendants().Attributes("href"), link => Assert.Single(page.Descendants(), element => "#" + element.Attribute("id")?.Value == link.Value));
        Assert.DoesNotMatch(@"url\(|@import", page.Descendants("style").Single().Value);
        return page;
    }

    private static IEnumerable<XElement> OfClass(XDocument page, string name) => page.Descendants().Where(element => element.Attribute("class")?.Value == name);
}
