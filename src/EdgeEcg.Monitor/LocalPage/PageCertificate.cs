using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>The certificate for https: the one that is set, or else the device's own, which it makes once.</summary>
internal static class PageCertificate
{
    private const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";

    // Fixed dates, since the device's clock may stand at 1970.
    private static readonly DateTimeOffset ValidFrom = new(2025, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset ValidTo = ValidFrom.AddYears(24);

    public static X509Certificate2 Open(MonitorSettings settings)
    {
        if (settings.Page.Certificate is { } given)
        {
            return X509Certificate2.CreateFromPemFile(given, settings.Page.CertificateKey);
        }

        var path = Path.Combine(settings.State, StateFolder.PageName, "certificate.pem");
        try
        {
            return X509Certificate2.CreateFromPemFile(path);
        }
        catch (Exception fault) when (fault is FileNotFoundException or DirectoryNotFoundException
            or CryptographicException or ArgumentException)
        {
            StateFolder.WritePrivate(path, Encoding.ASCII.GetBytes(NewPem()));
            return X509Certificate2.CreateFromPemFile(path);
        }
    }

    private static string NewPem()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=EdgeEcg monitor", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(Gate.NetworkName);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([new Oid(ServerAuthentication)], false));
        using var certificate = request.CreateSelfSigned(ValidFrom, ValidTo);
        return $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n";
    }
}
