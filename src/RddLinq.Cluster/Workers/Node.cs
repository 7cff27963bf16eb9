using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Workers;

/// <summary>What the sessions on one worker share: its threads, memory, disk and the assemblies that it has been sent.</summary>
internal sealed partial class Node(WorkerOptions options, Peers peers, ILogger<Node> log) : BackgroundService
{
    private const int MaxAssemblyFiles = 128;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<string, Session> sessions = new();
    private volatile bool isStopping;

    public Peers Peers => peers;

    public Workspace Workspace { get; } = new(options.MemoryLimit, options.Threads, options.TempDirectory);

    /// <summary>Tasks have threads of their own, so that the pool stays free to answer the other workers' probes.</summary>
    public HelperThreads Threads { get; } = new();

    /// <summary>One for each task that may compute at a time.</summary>
    public SemaphoreSlim Slots { get; } = new(options.Threads);

    /// <summary>Assemblies and their symbols, by content. They outlast a session, so a program that runs again sends nothing.</summary>
    public BoundedCache<Guid, Arrival> AssemblyFiles { get; } = new(MaxAssemblyFiles);

    public Session this[string name] => sessions.TryGetValue(name, out var session) ? session : throw new SessionEndedException();

    public WorkerFacts Open(string name, IDriver driver)
    {
        lock (sessions)
        {
            if (isStopping)
            {
                throw new SessionEndedException();
            }

            if (!sessions.ContainsKey(name))
            {
                sessions[name] = new Session(name, driver, this);
                LogOpened(log, name);
            }
        }

        return new WorkerFacts(options.Threads, options.MemoryLimit, Product.Build);
    }

    public void Close(string name, string reason)
    {
        if (sessions.TryRemove(name, out var session))
        {
            session.Dispose();
            LogClosed(log, name, reason);
        }
    }

    public override Task StopAsync(CancellationToken cancellationToken)
    {
        lock (sessions)
        {
            isStopping = true;
        }

        foreach (var name in sessions.Keys)
        {
            Close(name, "is let go because the worker stops");
        }

        return base.StopAsync(cancellationToken);
    }

    public override void Dispose()
    {
        Workspace.Spills.Dispose();
        base.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.WhenAll(peers.Follow(stoppingToken), ExpireSessions(stoppingToken));

    /// <summary>Silence is counted in ticks, so that a pause of this process is not held against a driver.</summary>
    private async Task ExpireSessions(CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(Tick);
        while (await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false))
        {
            foreach (var (name, session) in sessions)
            {
                if (session.CountSilentTick() * Tick > options.DriverTimeout)
                {
                    Close(name, "has gone silent");
                }
            }
        }
    }

    [LoggerMessage(Level = LogLevel.Information, Message = "The driver of session {Session} connected.")]
    private static partial void LogOpened(ILogger log, string session);

    [LoggerMessage(Level = LogLevel.Information, Message = "The driver of session {Session} {Reason}; its data is freed.")]
    private static partial void LogClosed(ILogger log, string session, string reason);
}
