using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgeEcg.Cli.Tests.Monitoring;
using EdgeEcg.Clinic;
using EdgeEcg.Monitor.Doctor;
using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Cli.Tests.Doctor;

public sealed class DoctorCommandTests : IDisposable
{
    private readonly Bench _bench = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task An_emulated_device_with_a_clinic_passes_and_leaves_no_trace()
    {
        await using var clinic = await _bench.StartClinicAsync();

        var run = await DoctorAsync("--front-end", "emulated", "--seconds", "2", "--server", $"{clinic.Address}");

        var statuses = run.OfType("check").ToDictionary(line => $"{line["check"]}", line => $"{line["status"]}");
        Assert.Equal((0, 0), (run.Exit, (int)run.Summary["failed"]!));
        Assert.All(
            (string[])["clock", "clinic", "token", "chip-id", "test-signal", "noise", "sample-loss", "rate"],
            name => Assert.Equal((name, "pass"), (name, statuses[name])));
        Assert.False(Path.Exists(_bench.State));
        Assert.Empty(await clinic.State.ListRecordsAsync(Cancellation).ToListAsync(Cancellation));
    }

    [Fact]
    public async Task A_failure_has_its_remedy_and_exit_1_and_the_other_checks_still_run()
    {
        await using var clinic = await _bench.StartClinicAsync();
        _bench.UseToken("a-secret-that-is-wrong");

        var run = await DoctorAsync(
            "--front-end", "cyton", "--port", _bench["none"], "--model", "lost", "--server", $"{clinic.Address}");

        var failed = run.OfType("check").FindAll(line => $"{line["status"]}" == "fail");
        Assert.Equal(1, run.Exit);
        Assert.Equal(["model", "token", "port"], failed.Select(line => $"{line["check"]}"));
        Assert.All(failed, line => Assert.NotEmpty($"{line["remedy"]}"));
        Assert.DoesNotContain("a-secret", run.Output + run.Error);
    }

    [Theory]
    [InlineData("doctor --seconds 0", "--seconds")]
    [InlineData("doctor --front-end hackeeg", "--port")]
    [InlineData("monitor --port x", "--front-end")]
    [InlineData("monitor --front-end usb", "cyton")]
    [InlineData("monitor --front-end emulated --replay x", "replay")]
    public async Task Wrong_usage_is_named(string line, string words)
    {
        var run = await Bench.RunAsync([.. line.Split(' '), "--state", _bench.State]);

        Assert.Equal(2, run.Exit);
        Assert.Contains(words, run.Error);
    }

    [Fact]
    public void The_model_passes_and_fails_once_it_is_damaged()
    {
        Directory.CreateDirectory(_bench["pack"]);
        File.Copy(Repository.Find("models/edge/manifest.json"), _bench["pack/manifest.json"]);
        var graph = File.ReadAllBytes(Repository.Find("models/edge/model.onnx"));
        File.WriteAllBytes(_bench["pack/model.onnx"], graph[..^9]);

        Assert.NotEqual(CheckStatus.Fail, new HostChecks(new()).Model().Status);
        Assert.Equal(CheckStatus.Fail, new HostChecks(new() { Model = _bench["pack"] }).Model().Status);
        Assert.Equal(CheckStatus.Warn, new HostChecks(new() { Model = "rules" }).Model().Status);
    }

    [Theory]
    [InlineData("device", 9000, "Pass")]
    [InlineData("device", 200, "Warn")]
    [InlineData("device", 10, "Fail")]
    [InlineData("settings.json/device", 9000, "Fail")]
    public void A_disk_that_is_full_or_cannot_be_written_fails(string state, long freeMb, string status) =>
        Assert.Equal(
            status,
            $"{new HostChecks(new() { State = _bench[state] }) { FreeBytes = _ => freeMb * 1_000_000 }.Disk().Status}");

    [Theory]
    [InlineData(1970, null, true, "Fail")]
    [InlineData(2030, -3600, true, "Fail")]
    [InlineData(2030, 5, false, "Pass")]
    [InlineData(2030, null, true, "Pass")]
    [InlineData(2030, null, false, "Warn")]
    public void A_clock_that_was_never_set_or_differs_from_the_clinics_fails(
        int year, int? aheadS, bool synchronised, string status)
    {
        var host = new HostChecks(new()) { Time = new InYear(year), IsSynchronised = () => synchronised };

        Assert.Equal(status, $"{host.Clock(aheadS is { } seconds ? TimeSpan.FromSeconds(seconds) : null).Status}");
    }

    [Fact]
    public async Task A_clinic_that_is_down_or_is_something_else_fails()
    {
        using var dead = Bench.DeadPort();
        await using var clinic = await _bench.StartClinicAsync();

        foreach (var address in (string[])[$"http://{dead.LocalEndPoint}", $"{clinic.Address}elsewhere"])
        {
            var (checks, _) = await new ClinicChecks(Device(address)).RunAsync(Cancellation);

            Assert.Equal([CheckStatus.Fail, CheckStatus.Skip, CheckStatus.Skip], checks.Select(check => check.Status));
        }
    }

    [Theory]
    [InlineData("127.0.0.1", 90, true, "Pass", "is trusted")]
    [InlineData("127.0.0.1", 3, true, "Warn", "soon")]
    [InlineData("127.0.0.1", -1, true, "Fail", "out of date")]
    [InlineData("127.0.0.1", 90, false, "Fail", "not trusted")]
    [InlineData("192.0.2.1", 90, true, "Fail", "made out to")]
    public async Task A_certificate_is_judged_and_the_token_goes_only_to_a_sound_one(
        string subject, int daysLeft, bool trusted, string status, string words)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=Clinic", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Parse(subject));
        request.CertificateExtensions.Add(names.Build());
        using var certificate =
            request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-9), DateTimeOffset.UtcNow.AddDays(daysLeft));
        File.WriteAllText(_bench["chain.pem"], certificate.ExportCertificatePem());
        File.WriteAllText(_bench["key.pem"], key.ExportPkcs8PrivateKeyPem());
        await using var clinic = await ClinicServer.StartAsync(
            new()
            {
                StateFolder = _bench["clinic"],
                Urls = "https://127.0.0.1:0",
                CertificatePath = _bench["chain.pem"],
                CertificateKeyPath = _bench["key.pem"],
            },
            Cancellation);
        var token = DeviceToken.Parse(await clinic.State.AddDeviceAsync("bench", cancellation: Cancellation));
        var doctor = new ClinicChecks(Device($"{clinic.Address}") with { Token = token })
        {
            Authority = trusted ? certificate : null,
        };

        var (checks, _) = await doctor.RunAsync(Cancellation);

        Assert.Equal(["Pass", status, status == "Fail" ? "Skip" : "Pass"], checks.Select(check => $"{check.Status}"));
        Assert.Contains(words, checks[1].Detail);
    }

    private static MonitorSettings Device(string server) =>
        new() { Server = ServerAddress.Parse(server), UploadTimeout = TimeSpan.FromMinutes(5) };

    private Task<Printed> DoctorAsync(params string[] args) =>
        Bench.RunAsync(["doctor", "--json", "--state", _bench.State, "--settings", _bench.Settings, .. args]);

    private sealed class InYear(int year) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => new(year, 1, 2, 0, 0, 0, TimeSpan.Zero);
    }
}
