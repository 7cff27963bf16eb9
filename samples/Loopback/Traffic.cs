#nullable enable
using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace RddLinq.Loopback;

/// <summary>Adds up the driver's counters of network traffic from its creation on.</summary>
internal sealed class Traffic : IDisposable
{
    private readonly ConcurrentDictionary<string, long> totals = new();
    private readonly MeterListener listener = new()
    {
        InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Name == "RddLinq.Cluster")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        },
    };

    public Traffic()
    {
        listener.SetMeasurementEventCallback<long>((instrument, bytes, _, _) => totals.AddOrUpdate(instrument.Name, bytes, (_, total) => total + bytes));
        listener.Start();
    }

    /// <param name="counter">"shuffled", "sent" or "received".</param>
    public long this[string counter] => totals.GetValueOrDefault($"rddlinq.cluster.{counter}");

    public void Dispose() => listener.Dispose();
}
