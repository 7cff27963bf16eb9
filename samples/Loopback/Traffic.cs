#nullable enable
using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace RddLinq.Loopback;

/// <summary>Bytes that crossed the network, by the counters that all drivers of this process share.</summary>
internal readonly record struct Traffic(long Shuffled, long Sent, long Received)
{
    /// <summary>How far the counters move while the action runs.</summary>
    public static Traffic Of(Action action)
    {
        var totals = new ConcurrentDictionary<string, long>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Name == "RddLinq.Cluster")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((instrument, bytes, _, _) => totals.AddOrUpdate(instrument.Name, bytes, (_, total) => total + bytes));
        listener.Start();
        action();
        return new(Total("shuffled"), Total("sent"), Total("received"));

        long Total(string counter) => totals.GetValueOrDefault($"rddlinq.cluster.{counter}");
    }
}
