using System.Text;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Tests.Text;

public sealed class TextSourceTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("a\r\nb\r\nc", "a", "b", "c")]
    [InlineData("a\rb\n\r\n\nc\r", "a", "b", "", "", "c")]
    [InlineData("\uFEFFé\r\n\uFEFFb\n", "é", "\uFEFFb")]
    [InlineData("\n", "")]
    [InlineData("\uFEFF")]
    public void Every_split_size_gives_the_same_lines(string text, params string[] lines)
    {
        var path = folder.Write("a.txt", text);
        Assert.All(SourceRows.EverySplit(path), splits => Assert.Equal(lines, SourceRows.Lines(path, splits), StringComparer.Ordinal));
    }

    [Fact]
    public void Splits_own_lines_as_in_Hadoop()
    {
        var scan = (RowScan<string>)new TextSource(folder.Write("a.txt", "ab\ncd\nef\ng"), 3, new()).Open(2, default);
        Assert.Equal(["ab cd", "ef", "g", ""], scan.Partitions().Select(partition => string.Join(' ', partition.Read(TaskContext.Detached()).Rows())));
    }

    [Fact]
    public void Lines_and_their_endings_may_straddle_blocks()
    {
        var random = new Random(1);
        string[] lines = [.. Enumerable.Range(65_530, 10).Concat([300_000, 1, 70_000]).Select(length => new string('x', length) + (char)random.Next('a', 'ж'))];
        foreach (var first in Enumerable.Range(0, 10))
        {
            var path = folder.Write("a.txt", string.Join("\r\n", lines[first..]));
            Assert.Equal(lines[first..], SourceRows.Lines(path, 1 + (first % 3)));
        }
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", false)]
    [InlineData("latin1", false)]
    public void Encodings_are_recognised(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        var path = folder.Write("a.txt", [.. marked ? encoding.Preamble : [], .. encoding.GetBytes("é\r\nb")]);
        Assert.All(SourceRows.EverySplit(path), splits => Assert.Equal(["é", "b"], SourceRows.Lines(path, splits)));
    }

    [Fact]
    public void Windows_1252_may_appear_anywhere_in_a_file()
    {
        var path = folder.Write("a.txt", [.. "naïve\n"u8, 0x93, .. "caf"u8, 0xE9, 0x94, 0x20, 0x80]);
        Assert.Equal(["naïve", "“café” €"], SourceRows.Lines(path));
    }

    [Theory]
    [InlineData(1251, "Привет")]
    [InlineData(932, "表計算ソフト")]
    public void Another_code_page_must_be_named(int codePage, string word)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage)!;
        var path = folder.Write("a.txt", encoding.GetBytes($"a\n{word}\n"));
        Assert.Equal(["a"], SourceRows.Lines(path).Take(1));
        var error = Assert.Throws<DataFileException>(() => SourceRows.Lines(path).ToList());
        Assert.Equal(2, error.Line);
        Assert.Contains("Set Encoding", error.Message);
        Assert.Equal(["a", word], SourceRows.Lines(path, 3, new() { Encoding = encoding }));
    }

    [Fact]
    public void Naming_UTF8_replaces_bad_bytes_as_Spark_does() =>
        Assert.Equal(["a\uFFFDb"], SourceRows.Lines(folder.Write("a.txt", [0x61, 0xFF, 0x62]), options: new() { Encoding = Encoding.UTF8 }));

    [Fact]
    public void Cut_UTF16_is_an_error() =>
        Assert.Throws<DataFileException>(() => SourceRows.Lines(folder.Write("a.txt", [0xFF, 0xFE, 0x61, 0x00, 0x62])).ToList());

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\nz")]
    [InlineData("")]
    public void A_line_past_the_limit_is_refused_after_the_lines_before_it(string ending)
    {
        var path = folder.Write("a.txt", "12345\r\n\r\n123456" + ending);
        Assert.All(SourceRows.EverySplit(path), splits =>
        {
            var lines = new List<string>();
            var error = Assert.Throws<DataFileException>(() => lines.AddRange(SourceRows.Lines(path, splits, new() { MaxLineBytes = 5 })));
            Assert.Equal(["12345", ""], lines);
            Assert.Equal(3, error.Line);
            Assert.Contains("MaxLineBytes", error.Message);
            Assert.Contains("123456", SourceRows.Lines(path, splits, new() { MaxLineBytes = 6 }));
        });
    }

    [Fact]
    public void A_workbook_is_refused_by_name() =>
        Assert.Contains("Excel", Assert.Throws<DataFileException>(() => SourceRows.Lines(folder.Write("a.csv", "PK\u0003\u0004..."))).Message);

    [Fact]
    public void Whole_files_keep_their_line_ends_and_include_empty_ones()
    {
        var large = new string('c', 200_000);
        (string, string)[] files = [(folder.Write("a.txt", "\uFEFFa\r\nb\n"), "a\r\nb\n"), (folder.Write("b.txt", ""), ""), (folder.Write("c.txt", large), large)];
        Assert.Equal(files, SourceRows.Of<(string, string)>(new WholeTextSource(folder.Root, null, new())));
        Assert.Throws<DataFileException>(() => SourceRows.Of<(string, string)>(new WholeTextSource(folder.Root, null, new() { MaxLineBytes = 100 })).ToList());
    }

    [DataFact]
    public void Files_from_Hadoop_and_Spark_read_as_published()
    {
        static List<string> Read(string name) => [.. SourceRows.Lines(TestData.PathOf(name), 3)];

        Assert.Equal(["BOM(Byte Order Mark) test file", "BOM(Byte Order Mark) test file"], Read("hadoop-text/testBOM.txt"), StringComparer.Ordinal);
        Assert.All(["gz", "bz2"], suffix => Assert.Equal(["member #3"], Read($"hadoop-text/concat.{suffix}").Skip(5)));
        Assert.Equal(File.ReadAllLines(TestData.PathOf("hadoop-text/lt100.txt")), Read("hadoop-text/lt100.txt.deflate"));
        Assert.Single(Read("hadoop-text/spark-saved-dir"));
        Assert.Equal(File.ReadAllLines(TestData.PathOf("text/pride-and-prejudice.txt")), Read("text/pride-and-prejudice.txt"));
    }
}
