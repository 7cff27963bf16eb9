using System.Globalization;
using System.Net;
using System.Net.Sockets;
using StackExchange.Redis;

namespace RddLinq.Cluster.Transport;

/// <summary>The ways in which workers and sessions are named.</summary>
internal static class Addresses
{
    /// <summary>Resolves HOST:PORT, preferring IPv4.</summary>
    /// <param name="option">The name under which the user gave it.</param>
    public static IPEndPoint Parse(string text, string option)
    {
        var colon = text.LastIndexOf(':');
        if (colon < 1
            || !int.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var port)
            || port is < 1 or >= IPEndPoint.MaxPort)
        {
            throw new ArgumentException($"{option} must be HOST:PORT, with a port from 1 to {IPEndPoint.MaxPort - 1}, but it is '{text}'.");
        }

        var host = text[..colon].Trim('[', ']');
        var address = IPAddress.TryParse(host, out var literal) ? literal : Resolve(host, option);
        return address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any)
            ? throw new ArgumentException($"{option} must name one address at which the others can reach the worker, not '{host}'.")
            : new IPEndPoint(address, port);
    }

    /// <summary>The error never repeats the text, which may hold a password.</summary>
    public static ConfigurationOptions ParseRedis(string connection, string option)
    {
        try
        {
            var options = ConfigurationOptions.Parse(connection);
            return options.EndPoints.Count > 0 && !options.EndPoints.Any(IsUrl) ? options : throw new FormatException();
        }
        catch (Exception error) when (error is ArgumentException or FormatException)
        {
            throw new ArgumentException($"{option} must be a StackExchange.Redis connection string, such as 'host:6379,password=...'.");
        }

        static bool IsUrl(EndPoint endpoint) => endpoint is DnsEndPoint named && named.Host.AsSpan().ContainsAny('/', '@');
    }

    /// <summary>Workers talk to each other on PORT, and to drivers on PORT+1.</summary>
    public static IPEndPoint GatewayOf(IPEndPoint worker) => new(worker.Address, worker.Port + 1);

    /// <summary>A block's <c>Worker</c> is its session's name, which leads any other worker to it.</summary>
    public static string NewSession(string silo) => $"{silo}/{Guid.NewGuid().ToString("N")[^12..]}";

    public static string SiloOf(string session) => session[..session.IndexOf('/')];

    /// <summary>HOST:PORT, as the user knows the worker.</summary>
    public static string WorkerOf(string siloOrSession) => siloOrSession[..siloOrSession.IndexOf('@')];

    private static IPAddress Resolve(string host, string option)
    {
        try
        {
            return Dns.GetHostAddresses(host).OrderBy(address => address.AddressFamily != AddressFamily.InterNetwork).First();
        }
        catch (SocketException error)
        {
            throw new ArgumentException($"{option} names the host '{host}', which cannot be found: {error.Message}", error);
        }
    }
}
