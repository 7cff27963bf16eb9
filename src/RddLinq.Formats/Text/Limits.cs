namespace RddLinq.Formats.Text;

/// <summary>The bounds on what one record may take, which keep a damaged file from filling memory.</summary>
internal static class Limits
{
    public const int DefaultRecord = 64 << 20;

    /// <summary>Even tripled by repairs to its encoding, such a record fits an array.</summary>
    public const int LargestRecord = 512 << 20;

    public static int InRange(int value, int largest, string option)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, option);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(value, largest, option);
        return value;
    }
}
