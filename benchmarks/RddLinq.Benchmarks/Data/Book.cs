namespace RddLinq.Benchmarks.Data;

/// <summary>A text file of made-up words whose frequencies follow Zipf's law, as those of real text do.</summary>
internal static class Book
{
    private const int Vocabulary = 50_000;
    private const int WordsInALine = 12;

    public static string Generate(int words) => DataCache.File($"words-{words}.txt", path =>
    {
        var random = new Random(1);
        string[] vocabulary = [.. Enumerable.Range(0, Vocabulary).Select(_ => random.GetString("abcdefghijklmnopqrstuvwxyz", random.Next(2, 10)))];
        IEnumerable<string> text = Enumerable.Range(0, words).Select(_ => vocabulary[(int)Math.Pow(Vocabulary, random.NextDouble()) - 1]);
        File.WriteAllLines(path, text.Chunk(WordsInALine).Select(line => string.Join(' ', line)));
    });
}
