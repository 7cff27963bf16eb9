namespace RddLinq.Benchmarks.Harness;

/// <summary>Measures the chosen workloads and contenders. Tables go to standard output; progress and failures to standard error.</summary>
internal sealed class Runner(string[] only, string[] contenders)
{
    private bool failed;

    /// <returns>0 if all answers agree, 1 if any differs or a contender fails, 2 if a name matches nothing.</returns>
    public int Run(IEnumerable<Suite> chosen)
    {
        Suite[] suites = [.. chosen];
        Workload[] workloads = [.. suites.SelectMany(suite => suite.Workloads)];
        if (!AllMatch(only, workloads.Select(workload => workload.Name), IsPartOf)
            || !AllMatch(contenders, workloads.SelectMany(workload => workload.Contenders).Select(contender => contender.Name), IsSame))
        {
            return 2;
        }

        Console.WriteLine(Machine.Describe());
        foreach (Suite suite in suites)
        {
            Result[] results = [.. suite.Workloads.Where(workload => Wanted(only, workload.Name, IsPartOf)).SelectMany(Measure)];
            if (results.Length > 0)
            {
                Console.Write(new Report(suite, results).ToMarkdown());
            }
        }

        return failed ? 1 : 0;
    }

    private static bool IsPartOf(string wish, string name) => name.Contains(wish, StringComparison.OrdinalIgnoreCase);

    private static bool IsSame(string wish, string name) => name.Equals(wish, StringComparison.OrdinalIgnoreCase);

    private static bool Wanted(string[] wishes, string name, Func<string, string, bool> matches) =>
        wishes.Length == 0 || wishes.Any(wish => matches(wish, name));

    private static bool AllMatch(string[] wishes, IEnumerable<string> names, Func<string, string, bool> matches)
    {
        string? unknown = wishes.FirstOrDefault(wish => !names.Any(name => matches(wish, name)));
        if (unknown is not null)
        {
            Console.Error.WriteLine($"'{unknown}' matches none of: {string.Join("; ", names.Distinct())}.");
        }

        return unknown is null;
    }

    private IEnumerable<Result> Measure(Workload workload)
    {
        (string Name, Answer Answer)? reference = null;
        foreach (Contender contender in workload.Contenders.Where(contender => Wanted(contenders, contender.Name, IsSame)))
        {
            Measurement? measurement = Attempt(workload, contender);
            if (measurement?.Answer is { } answer)
            {
                reference ??= (contender.Name, answer);
                if (!answer.Agrees(reference.Value.Answer, workload.Ordered))
                {
                    Fail(workload, contender, $"its answer ({answer.Rows} rows) differs from {reference.Value.Name}'s ({reference.Value.Answer.Rows} rows).");
                    measurement = null;
                }
            }

            yield return new(workload.Name, contender.Name, measurement);
        }
    }

    private Measurement? Attempt(Workload workload, Contender contender)
    {
        try
        {
            Measurement measurement = contender.Measure();
            Console.Error.WriteLine($"{workload.Name}, {contender.Name}: {Units.Time(measurement.Seconds)}");
            return measurement;
        }
        catch (Exception error)
        {
            Fail(workload, contender, error.ToString());
            return null;
        }
    }

    private void Fail(Workload workload, Contender contender, string reason)
    {
        failed = true;
        Console.Error.WriteLine($"{workload.Name}, {contender.Name} FAILED: {reason}");
    }
}
