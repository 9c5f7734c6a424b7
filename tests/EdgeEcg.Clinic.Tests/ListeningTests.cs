using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgeEcg.Clinic.Hosting;

namespace EdgeEcg.Clinic.Tests;

[Trait(Services.Runs, Services.Once)]
public sealed class ListeningTests
{
    [Theory]
    [InlineData("http://0.0.0.0:5080")]
    [InlineData("http://*:5080")]
    [InlineData("http://+:5080")]
    [InlineData("http://[::]:5080")]
    [InlineData("http://localhost.example:5080")]
    [InlineData("http://127.0.0.1:5080;http://192.0.2.1:5080")]
    [InlineData("http://localhost:port")]
    [InlineData("http://127.0.0.1:70000")]
    [InlineData("http://127.0.0.1:5080/clinic")]
    [InlineData("localhost:5080")]
    [InlineData(" ; ")]
    public void A_url_that_is_garbled_or_plain_beyond_loopback_is_wrong_usage(string urls) =>
        Assert.True(Assert.Throws<ClinicException>(() => Listening.CheckedUrls(urls)).IsWrongUsage);

    [Theory]
    [InlineData("HTTP://LocalHost:5080/", "http://localhost:5080")]
    [InlineData("http://localhost:0", "http://127.0.0.1:0")]
    [InlineData("http://[::1]:5080", "http://[::1]:5080")]
    [InlineData("https://*", "https://[::]:443")]
    public void Kestrel_is_given_a_url_that_it_cannot_misread(string url, string given) =>
        Assert.Equal([given], Listening.CheckedUrls(url));

    [Theory]
    [InlineData("cert.pem", "key.pem")]
    [InlineData("both.pfx", null)]
    public async Task Https_serves_the_given_certificate_and_marks_the_cookie_secure(string file, string? key)
    {
        using var folder = new TempFolder();
        var thumbprint = WriteCertificate(folder);
        await using var server = await ClinicServer.StartAsync(Https(folder, file, key));
        using var client = new HttpClient(new HttpClientHandler
        {
            AllowAutoRedirect = false,
            UseProxy = false,
            ServerCertificateCustomValidationCallback = (_, shown, _, _) => shown?.Thumbprint == thumbprint,
        });
        await server.State.AddStaffAsync("first");

        var response = await client.GetAsync(await server.State.CreateSignInLinkAsync("first"));

        Assert.Equal(HttpStatusCode.Found, response.StatusCode);
        Assert.Contains("secure; samesite=lax; httponly", response.Headers.GetValues("Set-Cookie").Single());
    }

    [Theory]
    [InlineData("absent.pem", null)]
    [InlineData("cert.pem", null)]
    [InlineData("key.pem", "cert.pem")]
    [InlineData("cert.pem", "cert.pem")]
    public async Task A_certificate_that_cannot_be_used_is_a_plain_message(string file, string? key)
    {
        using var folder = new TempFolder();
        WriteCertificate(folder);

        var fault = await Assert.ThrowsAsync<ClinicException>(() => ClinicServer.StartAsync(Https(folder, file, key)));

        Assert.Contains("certificate", fault.Message);
    }

    private static ClinicOptions Https(TempFolder folder, string file, string? key) => new()
    {
        StateFolder = folder["state"],
        Urls = "https://127.0.0.1:0",
        CertificatePath = folder[file],
        CertificateKeyPath = key is null ? null : folder[key],
    };

    private static string WriteCertificate(TempFolder folder)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllText(folder["cert.pem"], certificate.ExportCertificatePem());
        File.WriteAllText(folder["key.pem"], key.ExportPkcs8PrivateKeyPem());
        File.WriteAllBytes(folder["both.pfx"], certificate.Export(X509ContentType.Pkcs12));
        return certificate.Thumbprint;
    }
}
