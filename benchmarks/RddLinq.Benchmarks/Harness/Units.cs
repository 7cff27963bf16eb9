namespace RddLinq.Benchmarks.Harness;

/// <summary>Writes figures with about three digits.</summary>
internal static class Units
{
    public static string Time(double seconds) => seconds < 1e-3 ? $"{Rounded(seconds * 1e6)} µs" : $"{Rounded(seconds * 1e3)} ms";

    public static string Size(long bytes) => bytes switch
    {
        < 1 << 10 => $"{bytes} B",
        < 1 << 20 => $"{Rounded(bytes / 1024.0)} KB",
        < 1 << 30 => $"{Rounded(bytes / 1024.0 / 1024)} MB",
        _ => $"{Rounded(bytes / 1024.0 / 1024 / 1024)} GB",
    };

    public static string Rounded(double value) => value < 10 ? $"{value:N2}" : value < 100 ? $"{value:N1}" : $"{value:N0}";
}
