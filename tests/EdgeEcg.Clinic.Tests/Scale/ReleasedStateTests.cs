using System.Net;
using System.Security.Cryptography;
using EdgeEcg.Clinic.Backups;
using EdgeEcg.Clinic.Notifying;
using EdgeEcg.Clinic.Reading;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests.Scale;

/// <summary>What version 0.1 wrote, of one synthetic patient. Those files are never made again.</summary>
[Trait(Services.Runs, Services.Once)]
public sealed class ReleasedStateTests
{
    private const string RecordId = "record-of-0-1";
    private const string RecordSha256 = "1600466ba1f78c8699318b61cf42521472a0d7129377c3037be5fb6fcab185a2";
    private const string Password = "the fixture's own password";
    private const string Token = "the-fixtures-own-token";

    private static readonly DateTime Written = new(2026, 3, 2, 12, 0, 0, DateTimeKind.Utc);

    [Fact]
    public async Task Its_database_opens_whole()
    {
        using var folder = new TempFolder();
        File.Copy(Repository.Find("tests/Fixtures/0.1/clinic.db"), folder["clinic.db"]);

        await AssertWholeAsync(new() { StateFolder = folder.Path });
    }

    [Theory]
    [InlineData(Backing.Sqlite)]
    [InlineData(Backing.Postgres)]
    public async Task Its_backup_is_restored_whole(Backing backing)
    {
        using var folder = new TempFolder();
        await using var database = backing == Backing.Postgres ? await Services.NewEmptyDatabaseAsync() : null;
        var options = new ClinicOptions { StateFolder = folder.Path, Database = database?.ConnectionString };
        await using var file = File.OpenRead(Repository.Find("tests/Fixtures/0.1/clinic-backup.tar"));

        var label = Restore.Check(file, default);
        await using (var state = await ClinicState.OpenAsync(options))
        {
            await state.UseAsync((Restore restore) => restore.ReadAsync(file, label, default));
        }

        await AssertWholeAsync(options);
    }

    private static async Task AssertWholeAsync(ClinicOptions kept)
    {
        await using var clinic = await StartAsync(
            Backing.Sqlite, options => options with { StateFolder = kept.StateFolder, Database = kept.Database });
        clinic.Pass(Written - clinic.Now);
        var (reader, device) = (clinic.Stranger(), clinic.Stranger(Token));
        await SubmitAsync(reader, "/sign-in", "/sign-in", ("name", "Synthetic physician"), ("password", Password));

        var (record, stored) = (await reader.ReadAsync($"/records/{RecordId}"), await clinic.StoredAsync(RecordId));
        string[] shown =
        [
            "合成患者", "SYNTHETIC-1", "77 years, female", "Synthetic monitor", "Abnormal ECG: atrial fibrillation",
            "first note", "Abnormal ECG: atrial flutter", "second look", "Amendment signed", "2026-03-01 08:00:00",
        ];
        Assert.All(shown, words => Assert.Contains(words, record));
        var bytes = await reader.GetByteArrayAsync($"{Api}/{RecordId}/content");
        Assert.Equal(RecordSha256, Convert.ToHexStringLower(SHA256.HashData(bytes)));
        Assert.Equal(HttpStatusCode.OK, (await UploadAsync(device, bytes)).StatusCode);
        Assert.Contains("irregular RR", await reader.ReadAsync($"/patients/{stored.PatientId}/timeline"));
        Assert.Contains("V3, V4 off", await reader.ReadAsync($"/devices/{stored.DeviceId}"));

        var reply = await SampleStatus.ReportAsync(device, SampleStatus.Well(clinic.Now));
        Assert.Equal("Please come today.", Assert.Single(reply.Messages).Text);
        Assert.Equal(60, Assert.Single(reply.Requests).Seconds);
        Assert.Equal(10, Assert.Single(reply.Limits).Value);
        Assert.Equal((98765, 2, 1, 1, 1), await clinic.DbAsync(async db => (
            (await db.Days.SingleAsync()).Summary().Beats,
            await db.Set<SecondOpinion>().CountAsync(opinion => opinion.Model != ""),
            await db.Alerts.CountAsync(alert => alert.RecordId == RecordId && alert.AcknowledgedAt != null),
            await db.Set<Recipient>().CountAsync(one => one.Address == "ward@clinic.example"),
            await db.AuditEntries.CountAsync(entry => entry.Action == "amended a reading"))));
    }
}
