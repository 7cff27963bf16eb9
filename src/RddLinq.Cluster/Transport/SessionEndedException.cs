namespace RddLinq.Cluster.Transport;

/// <summary>The worker does not know the session, or is itself gone.</summary>
[GenerateSerializer]
internal sealed class SessionEndedException() : Exception("The worker stopped, or had not heard from the driver for too long.");
