namespace RddLinq.Tests.Rdd;

public sealed class LocalRddExamples() : RddExamples(RddContext.Default);

public sealed class UnoptimizedRddExamples() : RddExamples(Context)
{
    private static readonly RddContext Context = new(new RddOptions { MemoryLimit = 8192, Parallelism = 3, Optimize = false, MaxTaskAttempts = 2 });
}
