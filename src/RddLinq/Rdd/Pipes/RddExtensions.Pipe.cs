using RddLinq.Rdd.Pipes;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>Starts a program for each partition, writes each row to it as a line of UTF-8, and gives the lines that it prints.</summary>
    /// <param name="command">The program and its arguments, cut at white space. There is no shell and no quoting.</param>
    /// <param name="environment">Variables to add to this process's own.</param>
    public static IQueryable<string> Pipe<T>(this IQueryable<T> source, string command, IReadOnlyDictionary<string, string>? environment = null)
    {
        Check(source, command);
        ArgumentException.ThrowIfNullOrWhiteSpace(command);
        return source.Pipe(command.Split([' ', '\t', '\r', '\n', '\f'], StringSplitOptions.RemoveEmptyEntries), environment);
    }

    /// <summary>Starts a program for each partition, writes each row to it as a line of UTF-8, and gives the lines that it prints.</summary>
    /// <param name="arguments">The program and then its arguments, passed as they are.</param>
    /// <param name="environment">Variables to add to this process's own.</param>
    public static IQueryable<string> Pipe<T>(
        this IQueryable<T> source, IReadOnlyList<string> arguments, IReadOnlyDictionary<string, string>? environment = null)
    {
        Check(source, arguments);
        if (arguments.Count == 0 || string.IsNullOrWhiteSpace(arguments[0]) || arguments.Any(argument => argument is null))
        {
            throw new ArgumentException("The first argument must name the program, and none may be null.", nameof(arguments));
        }

        var command = new PipeCommand([.. arguments], environment?.ToArray() ?? []);
        return source.PerPartition<T, string>(nameof(Pipe), (rows, _, task) => command.Run(rows, task.Cancellation));
    }
}
