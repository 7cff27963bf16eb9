using System.Text.Json;
using System.Text.Json.Serialization;
using RddLinq.Formats.Json;
using RddLinq.Formats.Tests.Text;

namespace RddLinq.Formats.Tests.Json;

public sealed class JsonSourceTests : IDisposable
{
    private static readonly User[] Users = [new(1, "a]\"{", null), new(2, "é", new(2024, 3, 25))];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("{'id':1,'fullName':'a]\\'{'}\n{'id':2,'fullName':'é','born':'2024-03-25'}\n")]
    [InlineData("\uFEFF\r\n{'_id':{'x':1},'id':1.0,'full_name':'a]\\'{','born':null},\r\n \r\n{'Born':'25/03/2024','Full Name':'\\u00e9','ID':'2','more':[{}]}")]
    [InlineData("[{'id':1,'fullName':'a]\\'{'},{'id':2,'fullName':'é','born':'2024-03-25'}]")]
    [InlineData("// users\n[\n  {\n    'id': 1, /* ] */\n    'fullName': 'a]\\'{',\n  },\n  // }\n  {'id':2,'fullName':'é','born':'2024-03-25T00:00:00'},\n]\n")]
    [InlineData("{\n  'id': 1,\n  'fullName': 'a]\\'{'\n}\n{\n  'id': 2,\n  'fullName': 'é', 'born': '2024-03-25'\n}")]
    [InlineData("{'id':1,'fullName':'a]\\'{'}{'id':2,'fullName':'é','born':'2024-03-25'}")]
    public void Lines_arrays_and_indented_values_read_alike(string text)
    {
        var path = Write(text);
        Assert.All(SourceRows.EverySplit(path), splits => Assert.Equal(Users, SourceRows.Json<User>(path, splits)));
    }

    [Fact]
    public void Rows_need_not_be_objects()
    {
        Assert.Equal([1, 22], Read<int>("[1,22]"));
        Assert.Equal([1, 22], Read<int>("1\n22"));
        Assert.Equal([[1, 2]], Read<int[]>("[1,2]\n"));
        Assert.Equal([[1], [2]], Read<int[]>("[[1],[2]]"));
        Assert.Equal([[1], [2]], Read<List<int>>("[1]\n[2]"));
        Assert.Equal([("a", 1), ("b", 2)], Read<(string, int)>("['a',1]\n['b',2]"));
        Assert.Equal([("a", 1)], Read<(string, int)>("[{'Item1':'a','Item2':1}]"));
        Assert.Equal([1, 2], Read<JsonElement>("[{'a':1},{'a':2}]").Select(row => row.GetProperty("a").GetInt32()));
        Assert.Equal(1, Read<Dictionary<string, int>>("[{'a':1}]").Single()["a"]);
        Assert.Empty(Read<User>(" [ ] "));
    }

    [Fact]
    public void Nested_objects_bind_as_rows_do()
    {
        var team = Read<Team>("{'team name':'t','members':[{'id':1,'full_name':'a'}],'days':{'2':'monday'},'parent':{'team name':'p','members':[]}}").Single();
        Assert.Equal(("t", new User(1, "a", null), DayOfWeek.Monday, "p"), (team.Name, team.Members.Single(), team.Days![2], team.Parent!.Name));
    }

    [Theory]
    [InlineData("{'team name':'t','members':[{'id':'x'}]}", "members.id", "x")]
    [InlineData("{'team name':'t','members':[{'fullName':'a'}]}", "members.Id", null)]
    [InlineData("{'team name':'t','members':[{'id':null}]}", "members.id", "null")]
    [InlineData("{'team name':'t','members':7}", "members", "7")]
    [InlineData("{'team name':{},'members':[]}", "team name", "{...}")]
    [InlineData("{'team name':'t','members':[],'members':[]}", "members", "[...]")]
    [InlineData("{'team name':'t','members':[{'id':1,", null, null)]
    [InlineData("{'team name':'t','members':[]} x", null, null)]
    [InlineData("null", null, "null")]
    public void A_bad_row_names_its_line_member_and_value(string row, string? member, string? value)
    {
        const string Good = "{'team name':'t','members':[]}";
        var path = Write($"{Good}\r\n\r\n{row}\r\n{Good}");
        Assert.All([1, 9], splits =>
        {
            var read = new List<Team>();
            var error = Assert.Throws<DataFileException>(() => read.AddRange(SourceRows.Json<Team>(path, splits)));
            Assert.Equal((1, 3, member, value ?? row.Replace('\'', '"')), (read.Count, error.Line, error.Column, error.Value));
        });
    }

    [Fact]
    public void An_array_cut_anywhere_is_an_error()
    {
        const string Text = "[{'id':1,'fullName':'a'},\n{'id':2,'fullName':'b'}]";
        Assert.All(Enumerable.Range(1, Text.Length - 1), length => Assert.Throws<DataFileException>(() => Read<User>(Text[..length])));
        Assert.Throws<DataFileException>(() => Read<User>(Text + "{'id':3}"));
    }

    [Fact]
    public void Limits_name_their_options()
    {
        var deep = string.Concat(Enumerable.Repeat("{'team name':'t','members':[],'parent':", 498)) + "null" + new string('}', 498);
        Assert.Contains("MaxDepth", Assert.Throws<DataFileException>(() => Read<Team>(deep)).Message);
        Assert.Single(Read<Team>(deep, new() { MaxDepth = 500 }));
        Assert.Contains("MaxDepth", Assert.Throws<DataFileException>(() => Read<JsonElement>($"{{'a':{new string('[', 1_000_000)}")).Message);
        Assert.Contains("MaxRowBytes", Assert.Throws<DataFileException>(() => Read<string>("['short','far too long']", new() { MaxRowBytes = 8 })).Message);
    }

    [Fact]
    public void An_ambiguous_date_needs_an_option()
    {
        const string Text = "{'id':1,'fullName':'a','born':'01/02/2024'}";
        Assert.Contains("DayFirst", Assert.Throws<DataFileException>(() => Read<User>(Text)).Message);
        Assert.Equal(new DateOnly(2024, 1, 2), Read<User>(Text, new() { DayFirst = false }).Single().Born);
        Assert.Equal([2, 2], Read<User>($"{Text}\n{Text.Replace("01/", "13/")}").Select(user => user.Born!.Value.Month));
    }

    [Fact]
    public void Numbers_that_Python_names_are_read() =>
        Assert.Equal([("NaN \" NaN", double.NaN), ("a", double.NegativeInfinity)], Read<(string, double)>("['NaN \\' NaN', NaN]\n['a', -Infinity]"));

    [Fact]
    public void Members_that_are_not_asked_for_are_skipped() =>
        Assert.Equal([["a"]], SourceRows.Columns(new JsonSource<User>(Write("{'id':'bad','fullName':'a'}"), 1, new()).Open(1, default), 1));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Saved_rows_read_back_unchanged(bool asArray)
    {
        var random = new Random(3);
        var rows = Enumerable.Range(0, 3000).Select(i => new Mixed(
            string.Concat(random.GetItems<string>(["\"", "\\", "\n", "]", "/*", "é", "🐢", " "], random.Next(5))),
            i == 0 ? double.NaN : BitConverter.Int64BitsToDouble(random.NextInt64()),
            random.Next() / 1000m, (DayOfWeek)(i % 7), (i, Users[i % 2]), new DateTime(random.NextInt64(DateTime.MaxValue.Ticks)), i % 2 == 0 ? new Circle(i) : null)).ToList();
        var path = SourceRows.Save(folder.PathOf("saved.json"), new JsonOutput<Mixed>(asArray), rows);
        Assert.Equal(rows, SourceRows.Json<Mixed>(path, 5));
        Assert.Contains("\"the text\":", File.ReadAllText(path));
    }

    private string Write(string text) => folder.Write("a.json", text.Replace('\'', '"'));

    private List<T> Read<T>(string text, JsonOptions? options = null) => [.. SourceRows.Json<T>(Write(text), 2, options)];

    public sealed record User(int Id, string FullName, DateOnly? Born);

    public sealed record Team([property: JsonPropertyName("team name")] string Name, List<User> Members, Dictionary<int, DayOfWeek>? Days, Team? Parent);

    public sealed record Mixed([ColumnName("the text")] string Text, double Wide, decimal Exact, DayOfWeek Day, (int, User) Pair, DateTime Moment, Shape? Shape);

    [JsonDerivedType(typeof(Circle), "circle")]
    public abstract record Shape;

    public sealed record Circle(int Radius) : Shape;
}
