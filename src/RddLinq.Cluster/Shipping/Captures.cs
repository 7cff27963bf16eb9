namespace RddLinq.Cluster.Shipping;

/// <summary>The errors for captured variables that cannot go to a worker.</summary>
internal static class Captures
{
    public static NotSupportedException Written(string variable) => new(
        $"A lambda assigns to the captured variable '{variable}'. On a cluster each worker would change only its own copy; "
        + "use an accumulator, or return the value from the query.");

    public static NotSupportedException Refused(string variable, NotSupportedException cause) =>
        new($"The captured variable '{variable}' cannot be sent to a worker. {cause.Message}");
}
