namespace RddLinq.TestSupport;

/// <summary>Real files written by other programs, found through RDDLINQ_TEST_DATA.</summary>
internal static class TestData
{
    private static readonly string? Root = Environment.GetEnvironmentVariable("RDDLINQ_TEST_DATA");

    public static string? SkipReason => string.IsNullOrEmpty(Root) ? "RDDLINQ_TEST_DATA is not set." : null;

    public static string PathOf(string relative) => Path.Combine(Root!, relative);
}

/// <summary>A fact that reads <see cref="TestData"/>.</summary>
internal sealed class DataFactAttribute : FactAttribute
{
    public DataFactAttribute() => Skip = TestData.SkipReason;
}

/// <summary>A theory that reads <see cref="TestData"/>.</summary>
internal sealed class DataTheoryAttribute : TheoryAttribute
{
    public DataTheoryAttribute() => Skip = TestData.SkipReason;
}
