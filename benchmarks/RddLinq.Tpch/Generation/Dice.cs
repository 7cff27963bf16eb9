using static System.FormattableString;

namespace RddLinq.Tpch.Generation;

/// <summary>Draws the specification's kinds of random value from a seeded sequence.</summary>
internal sealed class Dice(int seed)
{
    private const string AddressCharacters = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ, ";

    // Comments are cut out of one long text, as the specification has it.
    private static readonly string Prose = string.Join(' ', new Random(0).GetItems(Vocabulary.CommentWords, 1_000_000));

    private readonly Random random = new(seed);

    public static decimal Cents(int cents) => cents * 0.01m;

    /// <summary>Both bounds are included, here and below.</summary>
    public int Between(int min, int max) => random.Next(min, max + 1);

    public decimal CentsBetween(int min, int max) => Cents(Between(min, max));

    public decimal Balance() => CentsBetween(-99_999, 999_999);

    public string OneOf(string[] choices) => choices[random.Next(choices.Length)];

    public string Comment(int minLength, int maxLength) => Prose.Substring(random.Next(Prose.Length - maxLength), Between(minLength, maxLength));

    public string Address() => random.GetString(AddressCharacters, Between(10, 40));

    public string Phone(int nation) => Invariant($"{nation + 10}-{Between(100, 999)}-{Between(100, 999)}-{Between(1000, 9999)}");

    public string PartName()
    {
        List<string> colours = [];
        while (colours.Count < 5)
        {
            string colour = OneOf(Vocabulary.Colours);
            if (!colours.Contains(colour))
            {
                colours.Add(colour);
            }
        }

        return string.Join(' ', colours);
    }
}
