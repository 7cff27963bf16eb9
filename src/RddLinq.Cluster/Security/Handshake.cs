using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using RddLinq.Cluster.Transport;

namespace RddLinq.Cluster.Security;

/// <summary>Tries TLS with a worker before Orleans does, which reports wrong credentials and an absent worker alike as a failed connection.</summary>
internal static class Handshake
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    /// <summary>Waits for a worker that is still starting.</summary>
    /// <exception cref="AuthenticationException">The worker has other credentials.</exception>
    /// <exception cref="IOException">No worker answered in time.</exception>
    public static async Task Verify(IPEndPoint worker, Credentials credentials, TimeSpan patience, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(patience);
        Exception? failure = null;
        while (!deadline.IsCancellationRequested)
        {
            try
            {
                using var connection = new TcpClient(worker.AddressFamily);
                await connection.ConnectAsync(Addresses.GatewayOf(worker), deadline.Token).ConfigureAwait(false);
                using var tls = new SslStream(connection.GetStream());
                await tls.AuthenticateAsClientAsync(credentials.ClientOptions(), deadline.Token).ConfigureAwait(false);
                return;
            }
            catch (AuthenticationException error)
            {
                throw new AuthenticationException(
                    $"The credentials in {credentials.Folder} were refused: the worker at {worker} has another certificate. "
                    + "The driver and all workers need copies of the one folder that 'rddlinq-worker init' wrote.",
                    error);
            }
            catch (Exception error) when (error is SocketException or IOException or OperationCanceledException)
            {
                failure = error is OperationCanceledException ? failure : error;
                await Task.Delay(Pause, deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        cancellation.ThrowIfCancellationRequested();
        var message = $"No worker answered at {worker} within {patience.TotalSeconds} seconds (a worker uses that port and the next). {failure?.Message}";
        throw new IOException(message.TrimEnd(), failure);
    }
}
