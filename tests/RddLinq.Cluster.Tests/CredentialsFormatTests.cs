using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using RddLinq.Cluster.Security;

namespace RddLinq.Cluster.Tests;

/// <summary>Format 1, as docs/cluster.md states it. Users hold such folders for years, so these tests must pass unchanged in every release.</summary>
public sealed class CredentialsFormatTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Init_writes_one_certificate_and_one_pkcs8_key()
    {
        Credentials.Create(folder.Root);

        Assert.Equal(["cluster.crt", "cluster.key"], Directory.GetFiles(folder.Root).Select(Path.GetFileName).Order());
        Assert.StartsWith("-----BEGIN CERTIFICATE-----", File.ReadAllText(folder.PathOf("cluster.crt")), StringComparison.Ordinal);
        Assert.StartsWith("-----BEGIN PRIVATE KEY-----", File.ReadAllText(folder.PathOf("cluster.key")), StringComparison.Ordinal);
        using var certificate = X509Certificate2.CreateFromPemFile(folder.PathOf("cluster.crt"), folder.PathOf("cluster.key"));
        using var key = certificate.GetECDsaPrivateKey();
        Assert.Equal(("CN=rddlinq-cluster", "CN=rddlinq-cluster", 256), (certificate.Subject, certificate.Issuer, key.KeySize));
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public void A_folder_in_format_1_is_read_and_names_the_same_cluster(string lineEnding)
    {
        var der = WriteFormat1(DateTimeOffset.UtcNow.AddYears(10), lineEnding);
        folder.Write("notes.txt", "Other files are ignored.");

        Assert.Equal($"rddlinq-{Convert.ToHexString(SHA256.HashData(der), 0, 8)}", Credentials.Load(folder.Root).ClusterId);
    }

    [Fact]
    public void An_expired_certificate_is_refused()
    {
        WriteFormat1(DateTimeOffset.UtcNow.AddDays(-1), "\n");

        Assert.Contains("expired", Assert.Throws<AuthenticationException>(() => Credentials.Load(folder.Root)).Message, StringComparison.Ordinal);
    }

    /// <summary>Made here and not kept as files, so that the repository holds no private key.</summary>
    private byte[] WriteFormat1(DateTimeOffset expiry, string lineEnding)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=rddlinq-cluster", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([new Oid("1.3.6.1.5.5.7.3.1"), new Oid("1.3.6.1.5.5.7.3.2")], critical: false));
        using var certificate = request.CreateSelfSigned(expiry.AddYears(-10).AddDays(-1), expiry);
        folder.Write("cluster.crt", $"{certificate.ExportCertificatePem()}\n".ReplaceLineEndings(lineEnding));
        var keyPath = folder.Write("cluster.key", $"{key.ExportPkcs8PrivateKeyPem()}\n".ReplaceLineEndings(lineEnding));
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(keyPath, UnixFileMode.UserRead);
        }

        return certificate.RawData;
    }
}
