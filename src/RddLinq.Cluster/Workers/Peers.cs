using Microsoft.Extensions.Logging;
using RddLinq.Cluster.Transport;

namespace RddLinq.Cluster.Workers;

/// <summary>The other workers, as Orleans' membership has them.</summary>
internal sealed partial class Peers(IClusterMembershipService membership, IGrainFactory grains, ILogger<Peers> log)
{
    private static readonly TimeSpan WatchTime = TimeSpan.FromSeconds(1);

    private TaskCompletionSource change = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Caller Caller { get; } = new();

    public async Task Follow(CancellationToken cancellation)
    {
        string[] active = [];
        await foreach (var snapshot in membership.MembershipUpdates.WithCancellation(cancellation).ConfigureAwait(false))
        {
            var (before, now) = (active, active = ActiveIn(snapshot));
            foreach (var worker in before.Except(now).Select(Addresses.WorkerOf))
            {
                LogLeft(log, worker);
                Caller.NoteDeparture();
            }

            Interlocked.Exchange(ref change, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
        }
    }

    public async Task<Members> Watch(long knownVersion)
    {
        var next = Volatile.Read(ref change).Task;
        if (membership.CurrentSnapshot.Version.Value <= knownVersion)
        {
            await next.WaitAsync(WatchTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        var snapshot = membership.CurrentSnapshot;
        return new Members(snapshot.Version.Value, ActiveIn(snapshot));
    }

    /// <exception cref="SessionEndedException">The worker or the session is gone.</exception>
    public Task<BlockPiece[]> Fetch(string session, BlockRequest request, CancellationToken cancellation)
    {
        var silo = Addresses.SiloOf(session);
        var address = SiloAddress.FromParsableString(silo);
        return Caller.Call(
            () => membership.CurrentSnapshot.GetSiloStatus(address).IsTerminating()
                ? throw new SessionEndedException()
                : grains.GetGrain<IWorkerGrain>(silo).Fetch(session, request),
            cancellation);
    }

    private static string[] ActiveIn(ClusterMembershipSnapshot snapshot) =>
    [
        .. snapshot.Members.Values
            .Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress.ToParsableString())
            .Order(StringComparer.Ordinal),
    ];

    [LoggerMessage(Level = LogLevel.Information, Message = "The worker at {Worker} has left the cluster.")]
    private static partial void LogLeft(ILogger log, string worker);
}
