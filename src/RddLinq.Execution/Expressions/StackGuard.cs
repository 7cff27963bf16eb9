using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Expressions;

/// <summary>Lets recursion over a deep plan go on, on a new thread, when this one's stack is nearly used up.</summary>
internal static class StackGuard
{
    private const int FreshStackBytes = 64 << 20;

    public static bool HasRoom => RuntimeHelpers.TryEnsureSufficientExecutionStack();

    public static TResult Run<TArgument, TResult>(TArgument argument, Func<TArgument, TResult> work) =>
        HasRoom ? work(argument) : OnFreshStack(argument, work);

    public static void Run<TArgument>(TArgument argument, Action<TArgument> work) => Run((argument, work), static call =>
    {
        call.work(call.argument);
        return true;
    });

    public static TResult OnFreshStack<TArgument, TResult>(TArgument argument, Func<TArgument, TResult> work)
    {
        TResult result = default!;
        ExceptionDispatchInfo? failure = null;
        var task = TaskContext.Current;
        var thread = new Thread(
            () =>
            {
                try
                {
                    TaskContext.Current = task;
                    result = work(argument);
                }
                catch (Exception error)
                {
                    failure = ExceptionDispatchInfo.Capture(error);
                }
            },
            FreshStackBytes)
        { IsBackground = true, Name = "RddLinq deep plan" };
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;
    }

    /// <summary>Guards a link in a chain of enumerators that may be thousands long.</summary>
    public static IEnumerable<T> Guarded<T>(this IEnumerable<T> items)
    {
        var source = items.GetEnumerator();
        try
        {
            while (Run(source, static e => e.MoveNext()))
            {
                yield return source.Current;
            }
        }
        finally
        {
            Run(source, static e => e.Dispose());
        }
    }
}
