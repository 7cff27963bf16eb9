using System.Linq.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Telemetry;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Queries;

/// <summary>One execution of a query, from its plan to the end of its job.</summary>
internal sealed class QueryRun : IDisposable
{
    private readonly RddContext context;
    private readonly List<CancellationToken> tokens;
    private readonly CancellationTokenSource? linked;
    private readonly Job job;

    /// <param name="recorder">Hears the job, which then counts each operator's rows.</param>
    public QueryRun(RddContext context, Expression query, Needs needs, CancellationToken cancellation, JobListener? recorder = null)
    {
        this.context = context;
        ObjectDisposedException.ThrowIf(context.IsDisposed, context);
        cancellation.ThrowIfCancellationRequested();
        var walk = Parameterizer.Walk(query, context.Parallelism);
        var settings = context.SettingsFor(needs);
        Plan = recorder is null ? PlanCache.Get(query, walk, settings) : PlanCache.Compile(query, walk, settings with { CountsRows = true });

        // A query that a lambda runs ends with the task that runs the lambda.
        tokens = walk.Tokens;
        tokens.AddRange(cancellation, Execution.Tasks.TaskContext.Current?.Cancellation ?? default);
        tokens.RemoveAll(token => !token.CanBeCanceled);
        tokens.ForEach(token => token.ThrowIfCancellationRequested());
        linked = tokens.Count > 1 ? CancellationTokenSource.CreateLinkedTokenSource([.. tokens]) : null;
        job = new Job(context.Engine, Plan.Bind(walk.Values), linked?.Token ?? tokens.FirstOrDefault());
        try
        {
            job.Monitor = JobMonitor.Start(context.Engine, Plan.Stages.Count, context.Options.Progress, context.Logger, recorder);
            Plan.Start(Scope);
        }
        catch (Exception error)
        {
            job.Monitor?.Fail(error);
            Dispose();
            throw;
        }
    }

    public CompiledQuery Plan { get; }

    public StageScope Scope => job.Scope;

    /// <summary>Notes that the job has failed.</summary>
    /// <returns>What the caller should see if it was stopped from outside: its own token, or that its context is gone. Otherwise null.</returns>
    public Exception? Fail(Exception error)
    {
        job.HasFailed = true;
        job.Monitor?.Fail(error);
        return error is not OperationCanceledException cancelled || tokens.Contains(cancelled.CancellationToken) ? null
            : tokens.Find(token => token.IsCancellationRequested) is { CanBeCanceled: true } token ? new OperationCanceledException(token)
            : context.IsDisposed ? new ObjectDisposedException(nameof(RddContext), "The context was disposed of while one of its queries was running.")
            : null;
    }

    public void Dispose()
    {
        job.Dispose();
        linked?.Dispose();
        job.Monitor?.End();
    }
}
