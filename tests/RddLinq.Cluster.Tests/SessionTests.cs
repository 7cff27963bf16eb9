using Microsoft.Extensions.Logging.Abstractions;
using RddLinq.Cluster.Driver;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;
using RddLinq.Cluster.Workers;

namespace RddLinq.Cluster.Tests;

/// <summary>A worker's session by itself, so that the test chooses the order of its messages.</summary>
public sealed class SessionTests
{
    [Fact]
    public async Task Captured_values_outlast_the_gaps_between_tasks_and_go_when_the_session_is_idle()
    {
        using var folder = new TempFolder();
        var options = new WorkerOptions { Credentials = "", Listen = "", Threads = 1, MemoryLimit = 1 << 20, TempDirectory = folder.Root, DriverTimeout = default };
        using var node = new Node(options, new Peers(membership: null, grains: null, NullLogger<Peers>.Instance), NullLogger<Node>.Instance);
        using var session = new Session("worker@1/session", new Outbox(), node);
        var (captures, opened) = (new Packet(Guid.NewGuid(), []), 0);

        for (var task = 1; task <= 2 * Session.IdleRenewals; task++)
        {
            // The order is empty, so the task ends at once.
            await session.Poll(new TaskPoll(task, Sequence: 0, new Packet(Guid.NewGuid(), []), IsStreamed: false, FinishedTasks: []));
            UseCaptures();
            session.Renew(finishedTasks: [task], forgottenParcels: []);
        }

        Assert.Equal(1, opened);
        for (var renewal = 0; renewal < Session.IdleRenewals; renewal++)
        {
            session.Renew(finishedTasks: [], forgottenParcels: []);
        }

        UseCaptures();
        Assert.Equal(2, opened);

        void UseCaptures() => session.Inbox.Receive(captures, ParcelKind.Stage, _ => ++opened);
    }
}
