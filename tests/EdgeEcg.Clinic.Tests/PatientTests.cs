using System.IO.Compression;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Tests.Reading;
using EdgeEcg.Formats.Flagged;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed class PatientTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task A_patient_is_found_in_any_script_and_case_and_an_id_is_taken_at_one_site_only()
    {
        var (here, there) =
            (await clinic.ReaderAsync(), await clinic.StaffAsync(Role.HealthWorker, await clinic.SiteAsync()));
        await here.DoAsync("/patients", ("name", "Ольга Ёлкина"), ("personId", "n-17"), ("birthDate", "1950-02-03"));
        await there.DoAsync("/patients", ("personId", "N-17"));

        foreach (var (words, found) in new[] { ("ёлкина", true), (" N-17", true), ("%", false), ("_\0", false) })
        {
            var page = await here.ReadAsync($"/patients?find={Uri.EscapeDataString(words)}");
            Assert.Equal(found, page.Contains("Ольга Ёлкина"));
        }

        await here.AssertRefusedAsync("has that ID", "/patients", ("name", "Twin"), ("personId", "N-17 "));
        await here.AssertRefusedAsync("value=\"Unborn\"", "/patients", ("name", "Unborn"), ("birthDate", "2999-01-01"));
        await here.AssertRefusedAsync("A name needs", "/patients", ("name", " "));
        await there.AssertRefusedAsync("Choose a site", "/patients", ("name", "Smuggled"), ("site", Site.FirstId));
    }

    [Fact]
    public async Task A_period_takes_only_its_own_sites_device_and_only_its_own_devices_page_changes_it()
    {
        var (own, foreign) = (await clinic.WearerAsync(), await clinic.WearerAsync(site: await clinic.SiteAsync()));
        var province = await clinic.StaffAsync(Role.HealthWorker, ClinicState.AllSites);
        var (assign, page) = ($"/patients/{own.Patient.Id}?handler=Assign", $"/devices/{own.Period.DeviceId}");

        await province.AssertRefusedAsync("no device named", assign, ("device", foreign.DeviceName));
        await province.AssertRefusedAsync("another wear period", assign, ("device", own.DeviceName));
        await province.AssertRefusedAsync("no such period", $"{page}?handler=Remove&period={foreign.Period.Id}");
        await province.AssertRefusedAsync(
            "end after", $"{page}?handler=Correct&period={own.Period.Id}", ("from", LongAgo), ("until", LongAgo));
        Assert.Contains("2021-01-01 00:00:00", await province.DoAsync(
            $"{page}?handler=Correct&period={own.Period.Id}", ("from", LongAgo), ("until", LongAgo.AddYears(1))));
    }

    [Fact]
    public async Task A_record_of_unsure_time_is_placed_by_hand_on_a_wearer_and_on_nobody_else()
    {
        var (wearer, physician) = (await clinic.WearerAsync(), await clinic.ReaderAsync());
        var record = SampleRecords.New(1) with { TimeUnsure = true, RecordedAt = DateTimeOffset.UnixEpoch };
        await UploadAsync(wearer.Device, record.Bytes());
        var place = $"/devices/{wearer.Period.DeviceId}?handler=Place&record={record.Id}";

        await physician.AssertRefusedAsync("one who wore", place, ("patient", (await clinic.PatientAsync()).Id));
        await physician.DoAsync(place, ("patient", wearer.Patient.Id));

        Assert.Equal(wearer.Patient.Id, (await clinic.StoredAsync(record.Id)).PatientId);
        await physician.DoAsync($"/devices/{wearer.Period.DeviceId}?handler=Remove&period={wearer.Period.Id}");
        Assert.Null((await clinic.StoredAsync(record.Id)).PatientId);
    }

    [Fact]
    public async Task An_export_holds_all_of_one_patient_and_nothing_of_another()
    {
        var ((wearer, record), (_, others)) = (await TreatAsync("李明"), await TreatAsync("Bystander"));
        var administrator = await clinic.StaffAsync(Role.Administrator);

        var response = await administrator.SendAsync($"/patients/{wearer.Patient.Id}?handler=Export");

        using var zip = new ZipArchive(await response.Content.ReadAsStreamAsync());
        Assert.Equal(["patient.json", $"records/{record.Id}.eecg"], zip.Entries.Select(entry => entry.FullName));
        using var bytes = new MemoryStream();
        await zip.Entries[1].Open().CopyToAsync(bytes);
        Assert.Equal(record.Bytes(), bytes.ToArray());
        var text = await new StreamReader(zip.Entries[0].Open()).ReadToEndAsync();
        var json = JsonNode.Parse(text)!;
        Assert.Equal(
            ("李明", 120), ((string)json["patients"]![0]!["name"]!, (int)json["patients"]![0]!["limits"]!["vt_bpm"]!));
        Assert.All(
            ["wear_periods", "records", "episodes", "days", "stretch_orders", "device_messages", "alerts"],
            table => Assert.Single(json[table]!.AsArray()));
        Assert.Equal("Saw 李明", (string?)json["readings"]![0]!["note"]);
        Assert.Equal("atrial fibrillation", (string?)json["reading_statements"]![0]!["name"]);
        Assert.Contains("exported a patient", text);
        Assert.All(["Bystander", others.Id], words => Assert.DoesNotContain(words, text));
    }

    [Fact]
    public async Task Erasure_leaves_nothing_of_the_patient_in_any_table_or_file_and_harms_nobody_else()
    {
        var ((wearer, record), (_, others)) = (await TreatAsync("Zebulon Forgotten"), await TreatAsync("Yolanda Kept"));
        var (administrator, id) = (await clinic.StaffAsync(Role.Administrator), wearer.Patient.Id);
        await administrator.AssertRefusedAsync(
            "Nothing was erased", $"/patients/{id}?handler=Erase", ("confirm", "yes"));

        await administrator.DoAsync($"/patients/{id}?handler=Erase", ("confirm", "Erase"));

        Assert.Null(await clinic.State.ReadRecordAsync(record.Id));
        Assert.Equal(others.Bytes(), await clinic.State.ReadRecordAsync(others.Id));
        var device = wearer.Period.DeviceId;
        Assert.False(await clinic.DbAsync(async db => await db.Episodes.AnyAsync(row => row.DeviceId == device)
            || await db.Days.AnyAsync(row => row.DeviceId == device)
            || await db.StretchOrders.AnyAsync(row => row.DeviceId == device)
            || await db.DeviceMessages.AnyAsync(row => row.DeviceId == device)
            || await db.Alerts.AnyAsync(row => row.DeviceId == device)
            || await db.Devices.AnyAsync(row => row.Id == device && row.StatusJson != null)));
        var trail = await administrator.ReadAsync($"/audit?patient={id}");
        Assert.All(["erased a patient", "an erased patient"], words => Assert.Contains(words, trail));
        if (await clinic.DbAsync(db => Task.FromResult(db.Database.IsSqlite())))
        {
            await clinic.Server.DisposeAsync();
            var files =
                string.Concat(Directory.GetFiles(clinic.Folder).Select(f => File.ReadAllText(f, Encoding.Latin1)));
            await clinic.InitializeAsync();
            Assert.DoesNotContain("Zebulon", files, StringComparison.OrdinalIgnoreCase);
            Assert.DoesNotContain(Encoding.Latin1.GetString(record.Bytes()[^32..]), files, StringComparison.Ordinal);
            Assert.Contains(Encoding.Latin1.GetString(others.Bytes()[16..48]), files, StringComparison.Ordinal);
            Assert.Contains("Yolanda Kept", files, StringComparison.Ordinal);
        }
    }

    [Fact]
    [Trait(Services.Runs, Services.Once)]
    public async Task Erasure_waits_for_a_reader_and_then_empties_the_journal_of_a_running_clinic()
    {
        await using var running = await TestClinic.StartAsync(Backing.Sqlite);
        var patient = await running.PatientAsync("Zebulon Forgotten");
        var file = Path.Combine(running.Folder, "clinic.db");
        using var connection = new SqliteConnection($"Data Source={file};Pooling=False");
        connection.Open();
        using var query = new SqliteCommand("SELECT * FROM Patients", connection);
        using var reader = query.ExecuteReader();

        var erasing = Task.Run(() => running.State.ErasePatientAsync(patient));
        await running.UntilAsync(() => running.DbAsync(db => db.Patients.AllAsync(one => one.Id != patient.Id)));
        await Task.Delay(300);
        reader.Close();
        await erasing;

        Assert.DoesNotContain("Zebulon", File.ReadAllText($"{file}-wal", Encoding.Latin1), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Every_table_goes_with_its_patient_or_is_known_to_be_about_none()
    {
        string[] impersonal =
        [
            "Sites", "Staff", "SignInLinks", "AspNetUserClaims", "AspNetUserLogins", "AspNetUserTokens", "Devices",
            "EnrolmentCodes", "Jobs", "AuditEntries", "Facts", "DataProtectionKeys", "Recipients", "EscalationTimes",
        ];

        var tables = await clinic.DbAsync(db => Task.FromResult(db.Model.GetEntityTypes().ToList()));

        Assert.Equal(
            impersonal.Order(), tables.Where(table => !Goes(table)).Select(table => table.GetTableName()).Order());

        static bool Goes(IEntityType table) => table.ClrType == typeof(ClinicPatient) || table.GetForeignKeys().Any(
            link => link is { DeleteBehavior: DeleteBehavior.Cascade, Properties.Count: 1 }
                && link.PrincipalEntityType != table && Goes(link.PrincipalEntityType));
    }

    /// <summary>A patient with a signed reading, and a row in each of the fleet's tables.</summary>
    private async Task<(Wearer, FlaggedRecord)> TreatAsync(string name)
    {
        var (wearer, physician) = (await clinic.WearerAsync(name), await clinic.ReaderAsync());
        var record = SampleRecords.New() with { Urgency = Urgency.Urgent };
        Assert.Equal(HttpStatusCode.Created, (await UploadAsync(wearer.Device, record.Bytes())).StatusCode);
        await physician.DoAsync($"/patients/{wearer.Patient.Id}/thresholds", ("vt_bpm", 120));
        await physician.DoAsync(
            $"/devices/{wearer.Period.DeviceId}?handler=Stretch", ("start", clinic.Now.AddHours(-1)), ("seconds", 60));
        await physician.SignAsync(record.Id, Decision.Confirmed, ("note", $"Saw {name}"), ("reply", $"Dear {name}"));
        await SampleStatus.ReportAsync(wearer.Device, SampleStatus.Full(clinic.Now));
        return (wearer, record);
    }
}
