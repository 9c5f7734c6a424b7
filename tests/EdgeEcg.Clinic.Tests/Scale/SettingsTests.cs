using System.Net;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Load;
using EdgeEcg.Clinic.Notifying;

namespace EdgeEcg.Clinic.Tests.Scale;

/// <summary>Nothing here opens a connection.</summary>
[Trait(Services.Runs, Services.Once)]
public sealed class SettingsTests
{
    [Fact]
    public void Without_settings_the_clinic_has_nobody_to_call() =>
        Assert.True(Read() is { Database: null, S3: null, Mail: null, Metrics: null, WebhookNetworks: [] });

    [Fact]
    public void A_secret_may_lie_in_a_file_and_is_never_printed()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["secret"], "hunter2\n");

        var options = Read(
            "EDGE_ECG_SMTP_URL=smtps://mail.invalid", "EDGE_ECG_MAIL_FROM=ecg@example.org", "EDGE_ECG_SMTP_USER=ecg",
            $"EDGE_ECG_SMTP_PASSWORD_FILE={folder["secret"]}", "EDGE_ECG_DATABASE=Host=db.invalid;Password=hunter2",
            "OTEL_EXPORTER_OTLP_ENDPOINT=http://collector.invalid:4318/");

        Assert.Equal("hunter2", options.Mail!.Password);
        Assert.Equal("http://collector.invalid:4318/v1/metrics", options.Metrics!.Url.AbsoluteUri);
        Assert.DoesNotContain("hunter2", $"{options} {options.Mail}");
        var fault = Assert.Throws<ClinicException>(() => PostgresDatabase.Parse("Host=a;Password=hun;ter2=x"));
        Assert.DoesNotContain("ter2", fault.Message);
    }

    [Theory]
    [InlineData("EDGE_ECG_S3_URL=http://storage.invalid", "unencrypted")]
    [InlineData("EDGE_ECG_S3_URL=https://storage.invalid", "needs EDGE_ECG_S3_BUCKET")]
    [InlineData("EDGE_ECG_S3_BUCKET=ecg", "needs EDGE_ECG_S3_URL")]
    [InlineData("EDGE_ECG_SMTP_URL=smtp://name:secret@mail.invalid", "without a name or password")]
    [InlineData("EDGE_ECG_SMTP_URL=smtp://mail.invalid", "needs EDGE_ECG_MAIL_FROM")]
    [InlineData("EDGE_ECG_WEBHOOK_NETWORKS=everywhere", "such as 10.1.0.0/16")]
    public void A_wrong_setting_is_named(string setting, string cause) =>
        Assert.Contains(cause, Assert.Throws<ClinicException>(() => Read(setting)).Message);

    [Theory]
    [InlineData("203.0.113.7", true)]
    [InlineData("2001:db8::7", true)]
    [InlineData("10.1.2.3", true)]
    [InlineData("10.2.2.3", false)]
    [InlineData("::ffff:10.2.2.3", false)]
    [InlineData("127.0.0.1", false)]
    [InlineData("0.0.0.0", false)]
    [InlineData("169.254.1.1", false)]
    [InlineData("::1", false)]
    [InlineData("fd00::1", false)]
    [InlineData("fe80::1", false)]
    public void A_webhook_is_on_the_internet_or_where_the_operator_allows(string address, bool open) =>
        Assert.Equal(open, WebhookSender.MayReach(IPAddress.Parse(address), [IPNetwork.Parse("10.1.0.0/16")]));

    [Theory]
    [InlineData("127.0.0.1", true)]
    [InlineData("localhost,[::1]:5433", true)]
    [InlineData("/run/postgresql", true)]
    [InlineData("192.0.2.1", false)]
    [InlineData("127.0.0.1,db.invalid", false)]
    [InlineData("127.0.0.1.invalid", false)]
    public void A_load_is_for_loopback_only(string hosts, bool taken) =>
        Assert.Equal(taken, ScratchDatabase.IsLoopback(hosts));

    [Fact]
    public void A_load_counts_what_is_missing_and_what_is_too_much() =>
        Assert.Equal((1, 2), LoadRun.Difference(["a", "b", "c"], ["a", "a", "c", "d"]));

    private static ClinicOptions Read(params string[] settings) => new ClinicEnvironment(
        settings.Select(line => line.Split('=', 2))
            .ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault).Read();
}
