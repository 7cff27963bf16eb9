#nullable enable
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace RddLinq.Loopback;

/// <summary>Finds loopback ports for workers, below those that the system hands to outgoing connections.</summary>
internal static class Ports
{
    private const int First = 20_000;
    private const int Pairs = 6_000;

    /// <summary>
    /// A worker listens only seconds after its ports were found free. So that no other caller, in this process or another, is
    /// given them meanwhile, the UDP port of the same number is held as a lock until this process ends.
    /// </summary>
    private static readonly ConcurrentBag<UdpClient> Claims = [];

    /// <summary>HOST:PORT of two free ports in a row.</summary>
    public static string Reserve()
    {
        while (true)
        {
            var port = First + (2 * Random.Shared.Next(Pairs));
            if (TryReserve(port))
            {
                return $"127.0.0.1:{port}";
            }
        }
    }

    public static bool TryReserve(int port)
    {
        try
        {
            // The claim comes first, since even a moment's listening could take the port from the worker that it was reserved for.
            Claims.Add(new UdpClient(new IPEndPoint(IPAddress.Loopback, port)));
            using TcpListener first = new(IPAddress.Loopback, port), second = new(IPAddress.Loopback, port + 1);
            first.Start();
            second.Start();
            return true;
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            return false;
        }
    }
}
