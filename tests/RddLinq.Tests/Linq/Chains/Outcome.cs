using System.Collections;
using System.Globalization;

namespace RddLinq.Tests.Linq.Chains;

/// <summary>What a query gave, as text that tells 0.0 from -0.0, or what it threw.</summary>
internal sealed record Outcome(string? Answer, Exception? Error)
{
    public static Outcome Of(Func<object?> run)
    {
        try
        {
            return new Outcome(Show(run()), null);
        }
        catch (Exception error) when (error is not TooMuchWorkException)
        {
            return new Outcome(null, error);
        }
    }

    public bool IsSameAs(Outcome other) => Answer == other.Answer && Error?.GetType() == other.Error?.GetType();

    public override string ToString() => Answer ?? $"throws {Error!.GetType().Name}";

    private static string Show(object? value) => value switch
    {
        null => "null",
        string text => $"\"{text}\"",
        IEnumerable rows => $"{Key(rows)}[{string.Join(" ", rows.Cast<object?>().Select(Show))}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static string Key(object rows) =>
        rows.GetType().GetInterface(typeof(IGrouping<,>).Name) is { } group ? $"{Show(group.GetProperty(nameof(IGrouping<,>.Key))!.GetValue(rows))}: " : "";
}
