using System.Globalization;
using RddLinq.Execution.Naming;

namespace RddLinq.Formats.Binary;

/// <summary>One value does not convert. Whoever catches this knows the file, row and column, and reports it with them.</summary>
internal sealed class BadValueException(object? value, string reason) : Exception(reason)
{
    private const int MostBytesShown = 64;

    public string Value { get; } = value is null ? "null" : Convert.ToString(value, CultureInfo.InvariantCulture)!;

    public static BadValueException DoesNotFit(object? value, Type type) => new(value, $"it does not fit {TypeNames.Of(type)}");

    public static BadValueException Null(Type type) => new(null, $"{TypeNames.Of(type)} cannot be null; make the member nullable");

    public static BadValueException OfBytes(ReadOnlySpan<byte> bytes, string reason) =>
        new("0x" + Convert.ToHexString(bytes[..Math.Min(bytes.Length, MostBytesShown)]), reason);
}
