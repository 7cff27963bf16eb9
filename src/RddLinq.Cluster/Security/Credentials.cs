using System.Net.Security;
using System.Runtime.Versioning;
using System.Security.AccessControl;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Security.Principal;
using Orleans.Connections.Security;

namespace RddLinq.Cluster.Security;

/// <summary>
/// One certificate and its key, which every member of a cluster holds. Each end of a connection must prove that it has this
/// very certificate, so no authority and no host name is trusted. The files' format is stated in docs/cluster.md, and must stay readable.
/// </summary>
internal sealed class Credentials
{
    private const string CertificateFile = "cluster.crt";
    private const string KeyFile = "cluster.key";
    private const string Subject = "rddlinq-cluster";
    private const int ValidYears = 10;
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private readonly X509Certificate2 certificate;

    private Credentials(string directory, X509Certificate2 certificate) => (Folder, this.certificate) = (directory, certificate);

    public string Folder { get; }

    /// <summary>Keeps apart the clusters that share a Redis.</summary>
    public string ClusterId => $"rddlinq-{certificate.GetCertHashString(HashAlgorithmName.SHA256)[..16]}";

    /// <summary>Checking a stranger's certificate must not fetch anything that it names.</summary>
    private static X509ChainPolicy OfflineChain => new()
    {
        TrustMode = X509ChainTrustMode.CustomRootTrust,
        DisableCertificateDownloads = true,
        RevocationMode = X509RevocationMode.NoCheck,
    };

    /// <exception cref="IOException">The folder has credentials already.</exception>
    public static void Create(string directory)
    {
        var (certificatePath, keyPath) = (Path.Combine(directory, CertificateFile), Path.Combine(directory, KeyFile));
        if (File.Exists(certificatePath) || File.Exists(keyPath))
        {
            throw new IOException(
                $"{directory} already holds a cluster's credentials, which were left as they are. Name another folder, or delete them first.");
        }

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={Subject}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([new Oid("1.3.6.1.5.5.7.3.1"), new Oid("1.3.6.1.5.5.7.3.2")], critical: false));
        using var created = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddYears(ValidYears));

        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(directory)
            : Directory.CreateDirectory(directory, OwnerOnly | UnixFileMode.UserExecute);
        WritePrivate(keyPath, key.ExportPkcs8PrivateKeyPem());
        WritePrivate(certificatePath, created.ExportCertificatePem());
    }

    /// <exception cref="AuthenticationException">The credentials are missing, damaged, expired or open to other users.</exception>
    public static Credentials Load(string directory)
    {
        var (certificatePath, keyPath) = (Path.Combine(directory, CertificateFile), Path.Combine(directory, KeyFile));
        if (!File.Exists(certificatePath) || !File.Exists(keyPath))
        {
            throw new AuthenticationException(
                $"There are no cluster credentials in {directory}: it needs {CertificateFile} and {KeyFile}. "
                + "Copy the folder that 'rddlinq-worker init' wrote.");
        }

        if (!OperatingSystem.IsWindows() && (File.GetUnixFileMode(keyPath) & (UnixFileMode.OtherRead | UnixFileMode.OtherWrite)) != 0)
        {
            throw new AuthenticationException(
                $"The credentials' key {keyPath} is open to every user, and whoever reads it can run code on the workers. Run: chmod 600 {keyPath}");
        }

        try
        {
            // Windows cannot use a key for TLS that comes straight from a PEM file.
            using var loaded = X509Certificate2.CreateFromPemFile(certificatePath, keyPath);
            var certificate = OperatingSystem.IsWindows()
                ? X509CertificateLoader.LoadPkcs12(loaded.Export(X509ContentType.Pkcs12), null)
                : new X509Certificate2(loaded);
            return certificate.NotAfter > DateTime.Now
                ? new Credentials(directory, certificate)
                : throw new AuthenticationException($"The credentials in {directory} have expired. Write new ones with 'rddlinq-worker init'.");
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException or UnauthorizedAccessException)
        {
            throw new AuthenticationException($"The credentials in {directory} cannot be used: {error.Message}", error);
        }
    }

    public void Configure(TlsOptions tls)
    {
        tls.LocalCertificate = certificate;
        tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateValidation = (remote, _, _) => IsOurs(remote);
        tls.OnAuthenticateAsServer = (_, server) =>
            ((SslServerAuthenticationOptions)server.SslServerAuthenticationOptions).CertificateChainPolicy = OfflineChain;
        tls.OnAuthenticateAsClient = (_, client) =>
        {
            client.TargetHost = Subject;
            ((SslClientAuthenticationOptions)client.SslClientAuthenticationOptions).CertificateChainPolicy = OfflineChain;
        };
    }

    /// <summary>For a connection made outside Orleans.</summary>
    public SslClientAuthenticationOptions ClientOptions() => new()
    {
        TargetHost = Subject,
        LocalCertificateSelectionCallback = (_, _, _, _, _) => certificate,
        RemoteCertificateValidationCallback = (_, remote, _, _) => IsOurs(remote),
        CertificateChainPolicy = OfflineChain,
    };

    private static void WritePrivate(string path, string text)
    {
        using var writer = new StreamWriter(OperatingSystem.IsWindows()
            ? CreateOwnedOnWindows(path)
            : new FileStream(path, new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, UnixCreateMode = OwnerOnly }));
        writer.WriteLine(text);
    }

    [SupportedOSPlatform("windows")]
    private static FileStream CreateOwnedOnWindows(string path)
    {
        const FileSystemRights Rights = FileSystemRights.FullControl;
        using var user = WindowsIdentity.GetCurrent();
        var security = new FileSecurity();
        security.SetAccessRuleProtection(isProtected: true, preserveInheritance: false);
        security.AddAccessRule(new(user.User!, Rights, AccessControlType.Allow));
        return new FileInfo(path).Create(FileMode.CreateNew, Rights, FileShare.None, bufferSize: 4096, FileOptions.None, security);
    }

    private bool IsOurs(X509Certificate? remote) => remote is not null && remote.GetRawCertData().AsSpan().SequenceEqual(certificate.RawDataMemory.Span);
}
