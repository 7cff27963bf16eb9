using CsCheck;

namespace RddLinq.TestSupport;

internal static class Seeded
{
    /// <summary>Checks the same cases on every run; CsCheck's own seed fixes only the first.</summary>
    public static void SampleSeeded<T>(this Gen<T> cases, int count, Action<T> check)
    {
        var random = new PCG(stream: 1, seed: 2024);
        for (var i = 0; i < count; i++)
        {
            check(cases.Generate(random, null, out _));
        }
    }
}
