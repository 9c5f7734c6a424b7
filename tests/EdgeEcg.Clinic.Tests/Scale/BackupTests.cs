using System.Net;
using System.Text.Json.Nodes;
using EdgeEcg.Clinic.Backups;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Tests.Reading;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests.Scale;

public sealed class BackupTests
{
    [Theory]
    [InlineData(Backing.Sqlite, false, Backing.Sqlite, false)]
    [InlineData(Backing.Sqlite, false, Backing.Postgres, true)]
    [InlineData(Backing.Postgres, false, Backing.Postgres, false)]
    [InlineData(Backing.Postgres, true, Backing.Sqlite, false)]
    [Trait(Services.Runs, Services.Once)]
    public async Task A_running_clinic_comes_back_as_it_was_at_one_instant(
        Backing from, bool fromBucket, Backing to, bool toBucket)
    {
        using var s3 = fromBucket || toBucket ? await S3rver.StartAsync() : null;
        await using var old = await StartAsync(from, options => Quiet(options, fromBucket ? s3 : null));
        await using var fresh = await StartAsync(to, options => Quiet(options, toBucket ? s3 : null));
        await fresh.Server.DisposeAsync();
        var (cookies, token) = (new CookieContainer(), await old.State.AddDeviceAsync("pi"));
        var (device, record) = (old.Stranger(token), SampleRecords.New() with { Urgency = Urgency.Urgent });
        var patient = await old.State.AddPatientAsync(new PatientDetails("王秀英", "A1", new DateOnly(1948, 5, 17)));
        await old.State.AssignAsync("pi", patient, LongAgo);
        await UploadAsync(device, record.Bytes());
        await SampleStatus.ReportAsync(device, SampleStatus.Full(old.Now));
        var reader = await old.ReaderAsync(cookies: cookies);
        await reader.SignAsync(record.Id, Decision.Confirmed);
        await old.DbAsync(db => db.Users.ExecuteUpdateAsync(set => set.SetProperty(one => one.LockoutEnd, LongAgo)));
        var report = await reader.GetStringAsync($"/api/v1/fhir/DiagnosticReport/{record.Id}");

        // A record arrives after the first table is copied, and before the records are.
        var late = SampleRecords.New(1);
        using var backup = new Interrupted(() => UploadAsync(device, late.Bytes()).Result.EnsureSuccessStatusCode());
        var result = await Task.Run(() => old.State.UseAsync((Backup all) => all.WriteAsync(backup, default)));
        Assert.Equal(1, await RestoreAsync(fresh.Options, backup.ToArray()));
        await fresh.InitializeAsync();

        Assert.Equal((1, 0), (result.Records, result.Missing.Count));
        Assert.NotNull(await old.State.ReadRecordAsync(late.Id));
        Assert.Equal(Contents(backup.ToArray()), Contents(await BackUpAsync(fresh)));
        Assert.Equal(toBucket, !await fresh.DbAsync(db => db.Set<RecordContent>().AnyAsync()));
        reader = fresh.Stranger(cookies: cookies);
        Assert.Equal(record.Bytes(), await reader.GetByteArrayAsync($"{Api}/{record.Id}/content"));
        Assert.Contains("\"final\"", report);
        Assert.Contains("\"final\"", await reader.GetStringAsync($"/api/v1/fhir/DiagnosticReport/{record.Id}"));
        Assert.Equal(HttpStatusCode.Created, (await UploadAsync(fresh.Stranger(token), late.Bytes())).StatusCode);
    }

    [Fact]
    public async Task A_damaged_backup_and_a_clinic_in_use_are_refused()
    {
        await using var clinic = await StartAsync();
        var record = SampleRecords.New();
        await UploadAsync(await clinic.DeviceAsync(), record.Bytes());
        var whole = await BackUpAsync(clinic);
        var flipped = whole.ToArray();
        flipped[whole.AsSpan().IndexOf(record.Bytes()) + 20] ^= 1;

        foreach (var bytes in new[] { [], whole[..^2048], whole[..(whole.Length / 2)], flipped, record.Bytes() })
        {
            var fault = await Assert.ThrowsAsync<ClinicException>(() => RestoreAsync(clinic.Options, bytes));
            Assert.Contains("damaged or cut short", fault.Message);
        }

        var used = await Assert.ThrowsAsync<ClinicException>(() => RestoreAsync(clinic.Options, whole));
        Assert.Contains("already", used.Message);
        Assert.Equal(record.Bytes(), await clinic.State.ReadRecordAsync(record.Id));
    }

    [Fact]
    public async Task A_lost_waveform_is_named_and_keeps_no_other_out()
    {
        await using var clinic = await StartAsync();
        var (device, lost, kept) = (await clinic.DeviceAsync(), SampleRecords.New(1), SampleRecords.New(1));
        await UploadAsync(device, lost.Bytes());
        await UploadAsync(device, kept.Bytes());
        await clinic.LoseWaveformAsync(lost.Id);
        using var backup = new MemoryStream();

        var result = await clinic.State.UseAsync((Backup all) => all.WriteAsync(backup, default));

        Assert.Equal([lost.Id], result.Missing);
        Assert.Contains($"records/{kept.Id}.eecg {Convert.ToBase64String(kept.Bytes())}", Contents(backup.ToArray()));
    }

    private static ClinicOptions Quiet(ClinicOptions options, S3rver? s3) =>
        options with { S3 = s3?.Settings, SkippedJobs = ["second-opinion"] };

    private static async Task<byte[]> BackUpAsync(TestClinic clinic)
    {
        using var backup = new MemoryStream();
        await clinic.State.UseAsync((Backup all) => all.WriteAsync(backup, default));
        return backup.ToArray();
    }

    private static async Task<int> RestoreAsync(ClinicOptions options, byte[] backup)
    {
        using var file = new MemoryStream(backup);
        var label = Restore.Check(file, default);
        await using var state = await ClinicState.OpenAsync(options);
        return await state.UseAsync((Restore restore) => restore.ReadAsync(file, label, default));
    }

    /// <summary>Every row and waveform, less the audit of backups. PostgreSQL keeps times to the microsecond.</summary>
    private static List<string> Contents(byte[] backup) =>
    [
        .. BackupFile.Read(new MemoryStream(backup)).Skip(1)
            .SelectMany(entry => entry.Name.EndsWith(".json", StringComparison.Ordinal)
                ? JsonNode.Parse(entry.Bytes)!.AsArray().Select(row => $"{entry.Name} {Text(row!)}")
                : [$"{entry.Name} {Convert.ToBase64String(entry.Bytes)}"])
            .Where(row => !row.Contains(" backup")).Order(StringComparer.Ordinal),
    ];

    private static string Text(JsonNode row) => string.Join(' ', row.AsObject().OrderBy(cell => cell.Key).Select(
        cell => cell.Value?.AsValue().TryGetValue(out DateTime time) == true ? $"{time.Ticks / 10}" : $"{cell.Value}"));

    /// <summary>Does something once the first rows have been written to it.</summary>
    private sealed class Interrupted(Action meanwhile) : MemoryStream
    {
        private Action? _meanwhile = meanwhile;

        public override void Write(byte[] buffer, int offset, int count)
        {
            base.Write(buffer, offset, count);
            if (GetBuffer().AsSpan().IndexOf("tables/"u8) >= 0)
            {
                Interlocked.Exchange(ref _meanwhile, null)?.Invoke();
            }
        }
    }
}
