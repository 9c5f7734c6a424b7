using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Sending;
using EdgeEcg.Monitor.Settings;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Time.Testing;

namespace EdgeEcg.Monitor.Tests.Sending;

public class HttpClinicLinkTests
{
    private const string Token = "secret-token";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private readonly FlaggedRecord _record = Examples.Record();
    private readonly FakeTimeProvider _time = new();

    [Fact]
    public async Task An_upload_is_the_records_bytes_with_the_token_under_the_servers_own_path()
    {
        await using var clinic = await MockClinic.StartAsync();

        var delivery = await UploadAsync(ServerAddress.Parse($"{clinic.Address}/ecg/"));

        Assert.Equal(DeliveryOutcome.Acknowledged, delivery.Outcome);
        var upload = Assert.Single(clinic.Uploads);
        Assert.Equal(FlaggedRecordCodec.Encode(_record), upload.Body);
        Assert.Equal(
            ("/ecg/api/v1/records", $"Bearer {Token}", "application/vnd.edgeecg.record"),
            (upload.Path, upload.Authorization, upload.ContentType));
    }

    [Theory]
    [InlineData(200, """{"id":"ID","sha256":"SHA"}""", "Acknowledged")]
    [InlineData(201, """{"id":"ID","sha256":"00"}""", "Faulted")]
    [InlineData(201, """{"id":"another","sha256":"SHA"}""", "Faulted")]
    [InlineData(200, """{"id":7}""", "Faulted")]
    [InlineData(200, "[]", "Faulted")]
    [InlineData(200, "<html>Sign in to the hotel's network</html>", "Faulted")]
    [InlineData(500, """{"id":"ID","sha256":"SHA"}""", "Faulted")]
    [InlineData(400, "", "Refused")]
    [InlineData(409, "", "Refused")]
    [InlineData(413, "", "Refused")]
    [InlineData(401, "", "Blocked")]
    [InlineData(403, "", "Blocked")]
    [InlineData(404, "", "Blocked")]
    [InlineData(429, "", "Busy")]
    [InlineData(503, "", "Busy")]
    public async Task Only_the_records_own_id_and_checksum_acknowledge_it(int status, string body, string outcome)
    {
        await using var clinic = await MockClinic.StartAsync((upload, context) =>
            MockClinic.Reply(context, status, body.Replace("ID", upload.Id).Replace("SHA", upload.Sha256)));

        Assert.Equal(outcome, (await UploadAsync(clinic.Address)).Outcome.ToString());
    }

    [Theory]
    [InlineData("""{TIME,"unknown":1}""", "Acknowledged")]
    [InlineData("""{TIME,"limits":{"vt_s":1e999}}""", "Faulted")]
    [InlineData("""{TIME,"limits":null}""", "Faulted")]
    [InlineData("""{TIME,"messages":[null]}""", "Faulted")]
    [InlineData("""{TIME,"requests":[{"id":null}]}""", "Faulted")]
    [InlineData("{}", "Faulted")]
    [InlineData("null", "Faulted")]
    [InlineData("<html>Sign in to the hotel's network</html>", "Faulted")]
    public async Task Only_a_whole_reply_acknowledges_a_status(string body, string outcome)
    {
        await using var clinic = await MockClinic.StartAsync();
        clinic.Intercept = context =>
        {
            context.Response.WriteAsync(body.Replace("TIME", "\"server_time\":\"2031-03-01T08:00:00Z\"")).Wait();
            return true;
        };
        using var link = new HttpClinicLink(clinic.Address, DeviceToken.Parse(Token), Patience, _time);

        var delivery = await link.ReportAsync(
            new() { SentAt = default, Profile = "home", SoftwareVersion = "1", Model = "rules" },
            TestContext.Current.CancellationToken);

        Assert.Equal(outcome, $"{delivery.Outcome}");
    }

    [Fact]
    public async Task A_redirect_is_not_followed()
    {
        await using var other = await MockClinic.StartAsync();
        await using var clinic = await MockClinic.StartAsync((_, context) =>
        {
            context.Response.Headers.Location = $"{other.Address}/api/v1/records";
            return MockClinic.Reply(context, 307);
        });

        Assert.Equal(DeliveryOutcome.Blocked, (await UploadAsync(clinic.Address)).Outcome);
        Assert.Empty(other.Uploads);
    }

    [Theory]
    [InlineData("120")]
    [InlineData("Sun, 01 Mar 2026 08:02:00 GMT")]
    public async Task Retry_after_is_read_on_the_servers_clock(string retryAfter)
    {
        await using var clinic = await MockClinic.StartAsync((_, context) =>
        {
            context.Response.Headers.Date = "Sun, 01 Mar 2026 08:00:00 GMT";
            context.Response.Headers.RetryAfter = retryAfter;
            return MockClinic.Reply(context, 503);
        });

        Assert.Equal(TimeSpan.FromMinutes(2), (await UploadAsync(clinic.Address)).RetryAfter);
    }

    [Fact]
    public async Task A_refusals_words_reach_the_log_on_one_line_and_without_the_token()
    {
        await using var clinic = await MockClinic.StartAsync(
            (_, context) => MockClinic.Reply(context, 400, $$"""{"detail":"too\nnew for {{Token}}."}"""));

        Assert.Equal("HTTP 400: too new for (token)", (await UploadAsync(clinic.Address)).Why);
    }

    [Fact]
    public async Task A_connection_that_is_cut_is_an_interruption()
    {
        await using var clinic = await MockClinic.StartAsync((_, context) => Task.Run(context.Abort));

        Assert.Equal(DeliveryOutcome.Interrupted, (await UploadAsync(clinic.Address)).Outcome);
    }

    [Fact]
    public async Task A_server_that_never_answers_is_given_up()
    {
        await using var clinic = await MockClinic.StartAsync((_, context) => Task.Delay(-1, context.RequestAborted));
        var upload = UploadAsync(clinic.Address);
        await Listener.Until(() => !clinic.Uploads.IsEmpty);

        _time.Advance(Patience);

        Assert.Equal(DeliveryOutcome.TimedOut, (await upload).Outcome);
    }

    [Fact]
    public async Task Time_that_passes_before_there_is_a_connection_is_not_blamed_on_the_answer()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var upload = UploadAsync(ServerAddress.Parse($"https://{listener.LocalEndpoint}"));
        using (await listener.AcceptTcpClientAsync(TestContext.Current.CancellationToken))
        {
            _time.Advance(2 * Patience);
        }

        Assert.Equal((DeliveryOutcome.Blocked, LinkState.Offline), ((await upload).Outcome, (await upload).Link));
    }

    [Fact]
    public async Task An_address_that_a_certificate_names_is_not_called()
    {
        var cancellation = TestContext.Current.CancellationToken;
        using TcpListener server = new(IPAddress.Loopback, 0), issuer = new(IPAddress.Loopback, 0);
        server.Start();
        issuer.Start();
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256), issuersKey = ECDsa.Create();
        var request = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(
            new X509AuthorityInformationAccessExtension(null, [$"http://{issuer.LocalEndpoint}/issuer.cer"]));
        var (signer, now) = (X509SignatureGenerator.CreateForECDsa(issuersKey), DateTimeOffset.UtcNow);
        using var signed = request.Create(new("CN=Issuer"), signer, now.AddDays(-1), now.AddDays(1), [1]);
        using var certificate = signed.CopyWithPrivateKey(key);
        var options = new SslServerAuthenticationOptions
        {
            ServerCertificateContext = SslStreamCertificateContext.Create(certificate, null, offline: true),
        };

        _time.SetUtcNow(now);
        var upload = UploadAsync(ServerAddress.Parse($"https://{server.LocalEndpoint}"));
        using var device = await server.AcceptTcpClientAsync(cancellation);
        await using var tls = new SslStream(device.GetStream());
        var refusal = await Record.ExceptionAsync(() => tls.AuthenticateAsServerAsync(options, cancellation));

        Assert.True(refusal is null or IOException or AuthenticationException, refusal?.ToString());
        Assert.Contains("PartialChain", (await upload).Why);
        Assert.False(issuer.Pending());
    }

    [Fact]
    public async Task A_certificate_that_is_not_trusted_gets_no_record_and_is_named()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        await using var clinic = await MockClinic.StartAsync(listen: port => port.UseHttps(certificate));

        _time.SetUtcNow(DateTimeOffset.UtcNow);

        var delivery = await UploadAsync(clinic.Address);

        Assert.Equal(LinkState.BadCertificate, delivery.Link);
        Assert.Contains("check its certificate", delivery.Why);
        Assert.Empty(clinic.Uploads);
    }

    [Fact]
    public async Task A_wrong_clock_is_named_when_a_certificate_looks_out_of_date_unless_the_device_knows_the_time()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(TestMachine.Truth.AddDays(-1), TestMachine.Truth.AddDays(1));
        await using var clinic = await MockClinic.StartAsync(listen: port => port.UseHttps(certificate));
        var clock = new TestMachine().Clock();
        using var link = new HttpClinicLink(clinic.Address, DeviceToken.Parse(Token), Patience, _time)
        {
            Clock = clock,
        };

        var lost = await link.UploadAsync(_record.Id, [], TestContext.Current.CancellationToken);
        clock.Learn(Monitor.Timekeeping.TimeSource.BackupClock, TestMachine.Truth);
        var knowing = await link.UploadAsync(_record.Id, [], TestContext.Current.CancellationToken);

        Assert.Contains("this device's clock is wrong; that says 2000-01-01", lost.Why);
        Assert.EndsWith("UntrustedRoot)", knowing.Why);
        Assert.DoesNotContain("clock", knowing.Why);
    }

    [Fact]
    public async Task Without_a_token_nothing_is_sent_and_the_variable_is_named()
    {
        await using var clinic = await MockClinic.StartAsync();
        using var link = new HttpClinicLink(clinic.Address, null, Patience, _time);

        var delivery = await link.UploadAsync(_record.Id, [], TestContext.Current.CancellationToken);

        Assert.Contains("EDGE_ECG_TOKEN", delivery.Why);
        Assert.Empty(clinic.Uploads);
    }

    private async Task<Delivery> UploadAsync(ServerAddress server)
    {
        using var link = new HttpClinicLink(server, DeviceToken.Parse(Token), Patience, _time);
        return await link.UploadAsync(_record.Id, FlaggedRecordCodec.Encode(_record), CancellationToken.None);
    }
}
