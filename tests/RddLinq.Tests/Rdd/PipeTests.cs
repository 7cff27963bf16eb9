using System.Diagnostics;
using System.Globalization;

namespace RddLinq.Tests.Rdd;

public sealed class PipeTests : RddTest
{
    [UnixFact]
    public void A_million_lines_pass_through_cat() =>
        Assert.Equal(500_000_500_000, Numbers(1_000_000, 2).Pipe("cat").Map(line => long.Parse(line, CultureInfo.InvariantCulture)).Sum());

    [UnixFact]
    public void Rows_and_arguments_are_never_interpreted()
    {
        string[] rows = ["$(echo no); `echo no`", "", "é \U0001F600 'a' \"b\" > c"];

        Assert.Equal(rows, Rdd.Parallelize(rows, 1).Pipe("cat"));
        Assert.Equal(["$HOME 'a b' *"], Numbers(0, 1).Pipe(" echo\t$HOME  'a   b' *"));
        Assert.Equal(["a b"], Numbers(0, 1).Pipe("printenv GREETING", new Dictionary<string, string> { ["GREETING"] = "a b" }));
    }

    [UnixFact]
    public void Empty_partitions_get_a_process_too() => Assert.Equal(8, Numbers(2, 8).Pipe("wc -c").Count());

    [UnixFact]
    public void Any_line_ending_ends_a_row() => Assert.Equal(["a", "b", "c", "d"], Numbers(0, 1).Pipe(["printf", @"a\r\nb\rc\nd"]));

    [UnixFact]
    public void A_program_may_stop_reading_early() => Assert.Equal(["0"], Rdd.Range(0, long.MaxValue, partitions: 1).Pipe("head -n 1").Collect());

    [UnixFact]
    public void A_failure_names_the_command_the_code_and_the_end_of_a_flooded_standard_error()
    {
        var flood = Shell("head -c 200000 /dev/zero | tr '\\0' '\\r' >&2; echo the end | tr e E >&2; exit 3");

        var error = Assert.Throws<InvalidOperationException>(() => Numbers(50_000, 1).Pipe(flood).Collect());

        Assert.Matches("(?s)'sh -c head.*code 3.*thE End$", error.Message);
        Assert.InRange(error.Message.Length, 0, 3000);
    }

    [UnixFact]
    public void A_failure_waits_for_standard_error_that_comes_late()
    {
        var late = Shell("(sleep 1.5; echo the end | tr e E >&2) >/dev/null & exit 3");

        Assert.EndsWith("thE End", Assert.Throws<InvalidOperationException>(() => Numbers(0, 1).Pipe(late).Collect()).Message);
    }

    [Fact]
    public void A_missing_program_is_named() =>
        Assert.Contains("'no-such-program' must be", Assert.Throws<InvalidOperationException>(() => Numbers(1, 1).Pipe("no-such-program x").Collect()).Message);

    [UnixFact]
    public void An_early_exit_leaves_no_process() => AssertEnded(Numbers(1, 1).Pipe(Shell("sleep 600 & echo $$ $!; wait")).First());

    [UnixFact]
    public void A_cancel_leaves_no_process()
    {
        using var stop = new CancellationTokenSource();
        string ids = null;

        Assert.ThrowsAny<OperationCanceledException>(() => Numbers(1, 1).Pipe(Shell("sleep 600 & echo $$ $!; wait")).WithCancellation(stop.Token).ForEach(line =>
        {
            ids = line;
            stop.CancelAfter(20);
        }));

        AssertEnded(ids);
    }

    [UnixFact]
    public void An_error_upstream_leaves_no_process()
    {
        string ids = null;
        var rows = Rdd.Range(0, long.MaxValue, partitions: 1).Map(x => ids is null ? x : throw new FormatException());

        Assert.Throws<FormatException>(() => rows.Pipe(Shell("echo $$; cat > /dev/null; sleep 600")).ForEach(line => ids = line));

        AssertEnded(ids);
    }

    private static string[] Shell(string script) => ["sh", "-c", script];

    /// <summary>An orphan stays a zombie until the system collects it, which in a container may be never.</summary>
    private static void AssertEnded(string ids) => Assert.All(ids.Split(' '), id => Assert.True(SpinWait.SpinUntil(
        () =>
        {
            try
            {
                using var process = Process.GetProcessById(int.Parse(id, CultureInfo.InvariantCulture));
                return OperatingSystem.IsLinux() && File.ReadAllText($"/proc/{id}/stat").Contains(") Z ");
            }
            catch (Exception error) when (error is ArgumentException or IOException)
            {
                return true;
            }
        },
        TimeSpan.FromMinutes(2))));
}
