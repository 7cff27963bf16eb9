using RddLinq.Formats.Paths;

namespace RddLinq.Formats.Tests.Paths;

public sealed class InputPathsTests : IDisposable
{
    private readonly TempFolder folder = new();

    public InputPathsTests()
    {
        foreach (var name in "a/2.csv|a/1.csv|a/x.txt|a/_SUCCESS|a/.1.csv.crc|a/_temporary/0.csv|b/3.csv|b/deep/4.csv|c/Q1, 2024 [final].csv".Split('|'))
        {
            folder.Write(name, "x");
        }
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("~/a", "1.csv|2.csv|x.txt")]
    [InlineData("~/a/*", "1.csv|2.csv|x.txt")]
    [InlineData("~/*/?.csv", "1.csv|2.csv|3.csv")]
    [InlineData("~/a/[!1].*", "2.csv|x.txt")]
    [InlineData("~/a/[0-1x].*", "1.csv|x.txt")]
    [InlineData("~/{b/deep,a}/{4,{1,9}}.csv", "1.csv|4.csv")]
    [InlineData("~/b/**", "3.csv|4.csv")]
    [InlineData("~/**/?.csv", "1.csv|2.csv|3.csv|4.csv")]
    [InlineData("~/a/2.csv, ~/a/1.csv,~/a/2.csv", "2.csv|1.csv|2.csv")]
    [InlineData("~/c/Q1, 2024 [final].csv", "Q1, 2024 [final].csv")]
    public void Paths_expand_in_order(string path, string names) =>
        Assert.Equal(names.Split('|'), InputPaths.Expand(path.Replace("~", folder.Root)).Select(file => Path.GetFileName(file.Path)));

    [Theory]
    [InlineData("missing.csv")]
    [InlineData("a/*.json")]
    public void What_is_missing_is_named(string path) =>
        Assert.Contains(folder.PathOf(path.Replace('/', Path.DirectorySeparatorChar)), Assert.Throws<FileNotFoundException>(() => InputPaths.Expand(folder.PathOf(path))).Message);

    [Fact]
    public void A_subfolder_is_not_skipped_silently() => Assert.Contains("'deep'", Assert.Throws<IOException>(() => InputPaths.Expand(folder.PathOf("b"))).Message);

    [Fact]
    public void A_link_has_the_length_of_its_target() =>
        Assert.Equal(1, InputPaths.Expand(File.CreateSymbolicLink(folder.PathOf("link"), folder.PathOf("a/1.csv")).FullName).Single().Length);
}
