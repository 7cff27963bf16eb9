using System.Diagnostics;
using System.Text;

namespace RddLinq.Rdd.Pipes;

/// <summary>
/// A running program, with a thread for each of its three streams, since any of them may block. The threads are its own, so a
/// busy thread pool cannot stall it. Disposing of it kills the program and its descendants.
/// </summary>
internal sealed class ChildProcess : IDisposable
{
    private const int MaxWaitingChars = 64 << 10;
    private const int ErrorTailChars = 2000;

    /// <summary>A descendant that the program left behind may hold standard error open for ever.</summary>
    private static readonly TimeSpan ErrorGrace = TimeSpan.FromSeconds(1);

    /// <summary>A failure's cause is at the end of standard error, so it is worth a longer wait.</summary>
    private const int GracesAfterFailure = 10;

    private readonly Process process;
    private readonly CancellationToken cancellation;
    private readonly CancellationTokenRegistration stop;
    private readonly Thread errorReader;
    private readonly object gate = new();
    private readonly List<string> lines = [];
    private readonly StringBuilder errorTail = new();
    private int waitingChars;
    private byte[]? chunk;
    private bool isInputClosed;
    private bool isOutputClosed;
    private bool isStopped;
    private Exception? readFailure;

    public ChildProcess(Process process, CancellationToken cancellation)
    {
        (this.process, this.cancellation) = (process, cancellation);
        var (input, output, error) = (process.StandardInput.BaseStream, process.StandardOutput, process.StandardError);
        Background(() => WriteInput(input));
        Background(() => ReadOutput(output));
        errorReader = Background(() => ReadError(error));
        stop = cancellation.UnsafeRegister(_ => Stop(), null);
    }

    private bool HasEnded => (isInputClosed && isOutputClosed) || isStopped || readFailure is not null;

    /// <summary>Waits until the program has printed lines or can take more input.</summary>
    /// <returns>False once it will do neither again.</returns>
    public bool Wait(out string[] printed, out bool wantsInput)
    {
        lock (gate)
        {
            while (!(wantsInput = chunk is null && !isInputClosed) && lines.Count == 0 && !HasEnded)
            {
                Monitor.Wait(gate);
            }

            cancellation.ThrowIfCancellationRequested();
            printed = readFailure is null
                ? [.. lines]
                : throw new IOException($"The output of a piped command could not be read. {readFailure.Message}", readFailure);
            lines.Clear();
            waitingChars = 0;
            Monitor.PulseAll(gate);
            return wantsInput || printed.Length > 0;
        }
    }

    /// <param name="bytes">Null ends the input.</param>
    public void Send(byte[]? bytes) => Change(() => (chunk, isInputClosed) = (bytes, isInputClosed || bytes is null));

    /// <returns>The exit code.</returns>
    public int Finish(out string errorEnd)
    {
        process.WaitForExit();
        cancellation.ThrowIfCancellationRequested();
        for (var graces = process.ExitCode == 0 ? 1 : GracesAfterFailure; graces > 0 && !errorReader.Join(ErrorGrace); graces--)
        {
            cancellation.ThrowIfCancellationRequested();
        }

        lock (errorTail)
        {
            errorEnd = errorTail.ToString().Trim();
        }

        return process.ExitCode;
    }

    public void Dispose()
    {
        stop.Dispose();
        Stop();
        process.WaitForExit();
        process.Dispose();
    }

    private static Thread Background(ThreadStart work)
    {
        var thread = new Thread(work) { IsBackground = true, Name = "RddLinq pipe" };
        thread.UnsafeStart();
        return thread;
    }

    /// <summary>The kill comes before the input is closed, so that the program never takes a cut input for a whole one.</summary>
    private void Stop()
    {
        try
        {
            if (!process.HasExited)
            {
                process.Kill(entireProcessTree: true);
            }
        }
        catch (AggregateException)
        {
            // A descendant belongs to another user. The program itself has been killed.
        }
        finally
        {
            Change(() => isStopped = true);
        }
    }

    private void Change(Action change)
    {
        lock (gate)
        {
            change();
            Monitor.PulseAll(gate);
        }
    }

    private void WriteInput(Stream input)
    {
        try
        {
            using (input)
            {
                while (NextChunk() is { } bytes)
                {
                    input.Write(bytes);
                    input.Flush();
                    Change(() => chunk = null);
                }
            }
        }
        catch (IOException)
        {
            // The program has stopped reading, as head does. Its exit code says whether that is a failure.
            Change(() => isInputClosed = true);
        }
    }

    private byte[]? NextChunk()
    {
        lock (gate)
        {
            while (chunk is null && !isInputClosed && !isStopped)
            {
                Monitor.Wait(gate);
            }

            return isStopped ? null : chunk;
        }
    }

    private void ReadOutput(StreamReader output)
    {
        try
        {
            using (output)
            {
                while (output.ReadLine() is { } line && Deliver(line))
                {
                }
            }

            Change(() => isOutputClosed = true);
        }
        catch (Exception error) when (error is IOException or OutOfMemoryException)
        {
            Change(() => readFailure = error);
        }
    }

    private bool Deliver(string line)
    {
        lock (gate)
        {
            lines.Add(line);
            waitingChars += line.Length + 1;
            if (lines.Count == 1)
            {
                Monitor.PulseAll(gate);
            }

            while (waitingChars > MaxWaitingChars && !isStopped)
            {
                Monitor.Wait(gate);
            }

            return !isStopped;
        }
    }

    /// <summary>As in Spark, it is copied to this process's standard error.</summary>
    private void ReadError(StreamReader error)
    {
        var buffer = new char[4096];
        try
        {
            using (error)
            {
                for (int count; (count = error.Read(buffer)) > 0;)
                {
                    lock (errorTail)
                    {
                        errorTail.Append(buffer, 0, count).Remove(0, Math.Max(0, errorTail.Length - ErrorTailChars));
                    }

                    Console.Error.Write(buffer, 0, count);
                }
            }
        }
        catch (Exception failure) when (failure is IOException or ObjectDisposedException)
        {
            // Standard error is neither data nor a failure, and an exception on this thread would end the process.
        }
    }
}
