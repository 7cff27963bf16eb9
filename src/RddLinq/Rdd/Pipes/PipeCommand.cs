using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Text;

namespace RddLinq.Rdd.Pipes;

/// <summary>A program that a partition's rows pass through.</summary>
internal sealed class PipeCommand(string[] arguments, KeyValuePair<string, string>[] environment)
{
    private const int ChunkChars = 16 << 10;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private string Text => string.Join(' ', arguments);

    /// <summary>The input is computed on the task's own thread, in turn with passing on the output, so neither waits for the other.</summary>
    public IEnumerable<Batch<string>> Run<T>(IEnumerable<Batch<T>> rows, CancellationToken cancellation)
    {
        using var child = new ChildProcess(Start(), cancellation);
        using var input = new BatchCursor<T>(rows);
        while (child.Wait(out var lines, out var wantsInput))
        {
            yield return new(lines);
            if (wantsInput)
            {
                child.Send(NextChunk(input));
            }
        }

        if (child.Finish(out var errorTail) is not 0 and var code)
        {
            var detail = errorTail.Length == 0 ? "It wrote nothing to standard error." : $"Its standard error ended with:\n{errorTail}";
            throw new InvalidOperationException($"The command '{Text}' exited with code {code}. {detail}");
        }
    }

    /// <returns>Null after the last row.</returns>
    private static byte[]? NextChunk<T>(BatchCursor<T> input)
    {
        if (!input.TryFill())
        {
            return null;
        }

        var text = new StringBuilder();
        while (input.Rest.Count > 0 && text.Length < ChunkChars)
        {
            var row = input.Take(1).Span[0] ?? throw new InvalidOperationException("A null row cannot be piped. Filter it out, or turn it into a string.");
            text.AppendLine(row as string ?? RowText.Of(row));
        }

        return Utf8.GetBytes(text.ToString());
    }

    private Process Start()
    {
        var start = new ProcessStartInfo(arguments[0], arguments.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = Utf8,
            StandardOutputEncoding = Utf8,
            StandardErrorEncoding = Utf8,
            CreateNoWindow = true,
        };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InvalidOperationException(
                $"The command '{Text}' could not be started: {new Win32Exception(error.NativeErrorCode).Message}. "
                + $"There is no shell, so '{arguments[0]}' must be a program on the PATH or the path of one.",
                error);
        }
    }
}
