namespace RddLinq.Formats.Tests.Text;

public sealed class DamagedTextTests
{
    private static readonly byte[] Insertions = [.. "\"\",,;\r\n\n []{}:/\\.-019eN\0"u8, 0xE9, 0xFF, 0x83];

    [Theory]
    [InlineData("csv", "id;name;price;day\n1;'a;''b\n';1.234,5;25.03.2024\r\n2;é;-2e3;2024-01-31T10:00:00\n3;c;;1 Feb 2024\n")]
    [InlineData("json", "{'id':1,'name':'a\\u00e9','price':1.5,'day':'25.03.2024'}\r\n{'id':2,'name':'é','price':NaN,'x':[{}]}\n{'id':3,'name':null}")]
    [InlineData("json", "[\n{'id':1,'name':'a\\'','price':1.5}, /* c */\n{'id':2,'name':'é','day':'2024-01-31'}\n]")]
    public void A_damaged_file_gives_the_same_rows_and_the_same_error_however_it_is_split(string format, string text)
    {
        using var folder = new TempFolder();
        var random = new Random(11);
        var outcomes = new HashSet<bool>();
        for (var i = 0; i < 700; i++)
        {
            var bytes = System.Text.Encoding.UTF8.GetBytes(text.Replace('\'', '"')).ToList();
            for (var edits = random.Next(1, 4); edits > 0; edits--)
            {
                var at = random.Next(bytes.Count);
                bytes.RemoveRange(at, random.Next(2));
                bytes.InsertRange(at, random.GetItems(Insertions, random.Next(3)));
            }

            var path = folder.Write("a", [.. bytes]);
            var whole = Outcome(1);
            Assert.Equal(whole, Outcome(random.Next(2, 40)));
            outcomes.Add(whole[^1] is Row);

            List<object> Outcome(int splits)
            {
                var outcome = new List<object> { "start" };
                try
                {
                    outcome.AddRange(format == "csv" ? SourceRows.Csv<Row>(path, splits) : SourceRows.Json<Row>(path, splits));
                }
                catch (DataFileException error)
                {
                    outcome.Add(error.Message);
                }

                return outcome;
            }
        }

        Assert.Equal(2, outcomes.Count);
    }

    public sealed record Row(int Id, string? Name, double? Price, DateTime? Day);
}
