using System.IO.Compression;
using System.Security.Cryptography;
using EdgeEcg.Cli.Tests.Monitoring;
using EdgeEcg.Clinic;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Monitor.Settings;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Cli.Tests.Monitoring.Bench;

namespace EdgeEcg.Cli.Tests;

public sealed class FleetCommandTests : IDisposable
{
    private readonly Bench _bench = new();

    private string Saved => Path.Combine(_bench.State, Enrolment.FileName);

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task An_enrolled_device_keeps_its_token_private_and_gives_it_to_its_own_clinic_alone()
    {
        await using var clinic = await StartAsync();
        var code = (await ClinicAsync("enrolment-code", "pi 3")).Output.Trim();

        var enrolled = await EnrolAsync(code, "--server", $"{clinic.Address}");

        Assert.Equal((ExitCode.Done, ""), (enrolled.Exit, enrolled.Error));
        Assert.StartsWith("Enrolled as pi 3 at Main.", enrolled.Output);
        Assert.Equal([Saved], Directory.GetFiles(_bench.State));
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(
            Saved) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
        var bare = new MonitorSettings { State = _bench.State };
        Assert.StartsWith("ecg_", Enrolment.Complete(bare, Assert.Fail).Token?.Secret);
        Assert.Null(
            Enrolment.Complete(bare with { Server = ServerAddress.Parse("http://127.0.0.1:1") }, Assert.Fail).Token);
    }

    [Fact]
    public async Task After_enrolling_the_monitor_needs_no_setting_to_reach_its_patients_file()
    {
        await using var clinic = await StartAsync();
        var code = (await ClinicAsync("enrolment-code", "pi")).Output.Trim();
        var patient = await clinic.State.AddPatientAsync(new PatientDetails("Noor"));
        await clinic.State.AssignAsync("pi", patient, DateTime.UtcNow.AddDays(-1));
        await EnrolAsync(code, "--server", $"{clinic.Address}");
        File.WriteAllText(_bench.Settings, """{"upload_timeout_s":600}""");

        var run = await _bench.ReplayAsync(_bench.Record(Fibrillation), "--profile", "clinic");

        var stored = Assert.Single((await ClinicAsync("records", "--json")).Lines);
        Assert.Equal((Assert.Single(run.Ids), patient.Id), ((string)stored["id"]!, (Guid)stored["patient_id"]!));
    }

    [Fact]
    public async Task A_failed_enrolment_says_why_and_spends_neither_the_code_nor_the_earlier_token()
    {
        await using var clinic = await StartAsync();
        using var dead = DeadPort();
        var (code, server) = ((await ClinicAsync("enrolment-code", "pi")).Output.Trim(), $"{clinic.Address}");
        var nowhere = $"http://{dead.LocalEndPoint}";

        AssertFailed("--server", await EnrolAsync(code));
        AssertFailed("loopback only", await EnrolAsync(code, "--server", "http://clinic.example"));
        AssertFailed("check the address", await EnrolAsync(code, "--server", $"{server}elsewhere"));
        AssertFailed(
            "cannot be written", await RunAsync("enrol", code, "--server", server, "--state", _bench.Settings));
        Assert.Equal(ExitCode.Done, (await EnrolAsync(code, "--server", server)).Exit);
        var token = File.ReadAllText(Saved);
        AssertFailed("used already", await EnrolAsync(code));
        AssertFailed("--change-clinic", await EnrolAsync(code, "--server", nowhere));
        AssertFailed("did not enrol", await EnrolAsync(code, "--server", nowhere, "--change-clinic"));

        Assert.Equal([token], Directory.GetFiles(_bench.State).Select(File.ReadAllText));
    }

    [Theory]
    [InlineData("""{"server":"https://clinic.example","token":"ecg_secret""")]
    [InlineData("""["ecg_secret"]""")]
    [InlineData("""{"token":"ecg_secret"}""")]
    public void A_damaged_enrolment_is_named_without_its_token_and_stops_nothing(string text)
    {
        Directory.CreateDirectory(_bench.State);
        File.WriteAllText(Saved, text);
        var (settings, warnings) = (new MonitorSettings { State = _bench.State }, new List<string>());

        Assert.Same(settings, Enrolment.Complete(settings, warnings.Add));

        Assert.Matches("^(?!.*ecg_secret).*damaged", Assert.Single(warnings));
    }

    [Fact]
    public async Task Once_there_are_two_sites_a_command_must_name_one()
    {
        await ClinicAsync("add-staff", "Ada", "--role", "administrator", "--all-sites");
        await ClinicAsync("rename-site", "Town");
        await ClinicAsync("add-site", "Village");

        AssertFailed("Town, Village", await ClinicAsync("add-device", "pi"));
        AssertFailed("no site named", await ClinicAsync("add-staff", "Bo", "--site", "City"));
        AssertFailed("not both", await ClinicAsync("add-staff", "Bo", "--site", "Town", "--all-sites"));
        await ClinicAsync("add-staff", "Bo", "--site", "village");
        await ClinicAsync("change-staff", "Bo", "--role", "health-worker");
        await ClinicAsync("add-device", "pi", "--site", "Town");

        Assert.Equal(
            ["Ada administrator ", "Bo health-worker Village"],
            (await ClinicAsync("staff", "--json"))
                .Lines.Select(line => $"{line["name"]} {line["role"]} {line["site"]}"));
        AssertFailed("no device named", await ClinicAsync("revoke-device", "pi", "--site", "Village"));
        Assert.Equal(ExitCode.Done, (await ClinicAsync("revoke-device", "pi", "--site", "Town")).Exit);
    }

    [Fact]
    public async Task A_patient_is_exported_over_no_file_and_erased_only_when_that_is_meant()
    {
        await using var clinic = await StartAsync();
        await clinic.State.AddPatientAsync(new PatientDetails("Noor", "K-4"));

        AssertFailed("already exists", await ClinicAsync("export-patient", "k-4", "--out", _bench.Settings));
        AssertFailed("would erase Noor", await ClinicAsync("erase-patient", "k-4"));
        await ClinicAsync("export-patient", "k-4", "--out", _bench["noor.zip"]);
        await ClinicAsync("erase-patient", "k-4", "--yes");

        using var zip = ZipFile.OpenRead(_bench["noor.zip"]);
        Assert.Equal("patient.json", Assert.Single(zip.Entries).Name);
        Assert.True(File.Exists(_bench.Settings));
        AssertFailed("no patient", await ClinicAsync("erase-patient", "k-4", "--yes"));
    }

    [Fact]
    public async Task An_export_that_lacks_a_waveform_or_has_no_room_says_so()
    {
        await using var clinic = await _bench.StartClinicAsync();
        var patient = await clinic.State.AddPatientAsync(new PatientDetails("Noor", "K-4"));
        await clinic.State.AssignAsync("bench", patient, DateTime.UtcNow.AddDays(-1));
        var run = await _bench.ReplayAsync(
            _bench.Record(Fibrillation), "--profile", "clinic", "--server", $"{clinic.Address}");

        // Room for the database's own files, and not for a backup with such a record in it.
        var bulk = new byte[3 << 20];
        await clinic.State.UseAsync((ClinicDb db) => db.Records.ExecuteUpdateAsync(
            set => set.SetProperty(one => one.Sha256, Convert.ToHexStringLower(SHA256.HashData(bulk)))));
        await clinic.State.UseAsync((ClinicDb db) =>
            db.Set<RecordContent>().ExecuteUpdateAsync(set => set.SetProperty(one => one.Bytes, bulk)));
        await clinic.State.UseAsync<ClinicDb>(SecureDelete.EmptyJournalAsync);
        AssertFailed(
            "too large for its file system",
            await RunCrampedAsync(4096, ["clinic", "backup", _bench["all.tar"], "--state", _bench["clinic"]]));

        await clinic.State.UseAsync((ClinicDb db) => db.Set<RecordContent>().ExecuteDeleteAsync());
        AssertFailed(run.Ids.Single(), await ClinicAsync("export-patient", "k-4", "--out", _bench["noor.zip"]));
        using var zip = ZipFile.OpenRead(_bench["noor.zip"]);
        Assert.Equal(["patient.json", "lost.txt"], zip.Entries.Select(entry => entry.Name));
    }

    private static void AssertFailed(string cause, Printed run)
    {
        Assert.NotEqual(ExitCode.Done, run.Exit);
        Assert.Contains(cause, run.Error);
        Assert.DoesNotContain("Exception", run.Error);
    }

    private Task<ClinicServer> StartAsync() =>
        ClinicServer.StartAsync(new() { StateFolder = _bench["clinic"], Urls = "http://127.0.0.1:0" });

    private Task<Printed> ClinicAsync(params string[] args) =>
        RunAsync(["clinic", .. args, "--state", _bench["clinic"]]);

    private Task<Printed> EnrolAsync(params string[] args) => RunAsync(["enrol", .. args, "--state", _bench.State]);
}
