namespace RddLinq;

/// <summary>How to reach a cluster of <c>rddlinq-worker</c> processes. Give either <see cref="Join"/> or <see cref="Redis"/>.</summary>
public sealed record ClusterOptions
{
    /// <summary>The folder that <c>rddlinq-worker init</c> wrote, or a copy of it.</summary>
    public string? Credentials { get; init; }

    /// <summary>The <c>--listen</c> address, HOST:PORT, of the first worker.</summary>
    public string? Join { get; init; }

    /// <summary>The connection string that the workers were given with <c>--redis</c>.</summary>
    public string? Redis { get; init; }

    /// <summary>How long to wait for a worker to answer, at most 49 days. The default is 15 seconds.</summary>
    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>Leaves out the Redis connection string, which may hold a password.</summary>
    public override string ToString() => $"ClusterOptions {{ Credentials = {Credentials}, {(Redis is null ? $"Join = {Join}" : "Redis = (hidden)")} }}";
}
