using System.Net;
using System.Net.Http.Json;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Status;
using EdgeEcg.Signals;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.Reading.Desk;

namespace EdgeEcg.Clinic.Tests.Reading;

public sealed class HistoryTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task A_record_shows_its_episode_and_the_same_patients_last_readable_ECG_from_before_it()
    {
        var (wearer, reader) = (await clinic.WearerAsync(), await clinic.ReaderAsync());
        await wearer.Device.SendAsync(At(0));
        var previous = await wearer.Device.SendAsync(At(1) with { Placement = Placement.Torso });
        await wearer.Device.SendAsync(At(2) with { Verdict = "unreadable" });
        await (await clinic.WearerAsync()).Device.SendAsync(At(3));
        var onset = await wearer.Device.SendAsync(At(4) with { EpisodeId = "e1" });
        var id = await wearer.Device.SendAsync(At(5) with { EpisodeId = "e1" });
        await wearer.Device.SendAsync(At(6));

        var page = await reader.GetStringAsync($"/records/{id}");

        Assert.Contains($"href=\"/records/{previous}\">Previous ECG", page);
        Assert.Contains("placed otherwise", page);
        Assert.Matches($"(?s)<h2>Episode</h2>.*/records/{onset}", page);
        Assert.True(await clinic.DbAsync(db => db.AuditEntries.AnyAsync(e => e.Subject == $"/records/{previous}")));
    }

    [Fact]
    public async Task The_timeline_sums_a_period_and_counts_what_was_held_back_up_to_the_last_status()
    {
        var (wearer, reader) = (await clinic.WearerAsync("王小明"), await clinic.ReaderAsync());
        var timeline = $"/patients/{wearer.Patient.Id}/timeline";
        Assert.Contains("nothing is known yet", await reader.GetStringAsync(timeline));
        var id = await wearer.Device.SendAsync(At(0) with { EpisodeId = "episode-1" });
        await reader.SignAsync(id, Decision.Confirmed);
        var wearId = (await ReportAsync(wearer, Status())).WearId;
        await ReportAsync(wearer, Status() with
        {
            WearId = wearId,
            HeldBack = new Dictionary<string, int> { ["af"] = 2 },
            Summaries = [Day(0, afHours: 2), Day(1, afHours: 8)],
            Episodes =
                [new() { Id = "episode-1", Kind = "af", Start = At(0).RecordedAt, Seconds = 7500, Reason = "<u>" }],
        });

        var page = await reader.GetStringAsync(timeline);

        string[] said =
        [
            "Worn</dt><dd>44 h 0 min", "AF burden</dt><dd>25 %", "held back\">12<", "2 h 5 min", "&lt;u&gt;",
            "Abnormal ECG: atrial fibrillation", "<svg",
        ];
        Assert.All(said, words => Assert.Contains(words, page));
        Assert.Matches($"(?s)id=\"episodes\".*/records/{id}", page);
        foreach (var report in new[] { $"{timeline}/report.pdf", $"/records/{id}/report.pdf" })
        {
            Assert.Equal("%PDF"u8.ToArray(), (await reader.GetByteArrayAsync(report))[..4]);
        }

        Assert.Equal(2, await clinic.DbAsync(db => db.AuditEntries.CountAsync(
            entry => entry.PatientId == wearer.Patient.Id && entry.Kind == AuditKind.Export)));
        var another = (await clinic.WearerAsync()).Period.Id;
        Assert.Equal(HttpStatusCode.NotFound, (await reader.GetAsync($"{timeline}?period={another}")).StatusCode);
    }

    [Fact]
    public async Task A_record_is_offered_in_every_format_that_convert_writes_and_each_download_is_audited()
    {
        var (wearer, reader) = (await clinic.WearerAsync(), await clinic.ReaderAsync());
        var id = await wearer.Device.SendAsync(SampleRecords.New());
        var page = await reader.GetStringAsync($"/records/{id}");

        foreach (var format in ExportFormat.All)
        {
            var path = ReportRoutes.DownloadPath(id, format);
            var file = (await reader.GetAsync(path)).EnsureSuccessStatusCode().Content.Headers;
            Assert.Contains($"href=\"{path}\"", page);
            Assert.Equal(format.MediaType, file.ContentType?.MediaType);
            Assert.StartsWith($"ecg-{id}.", file.ContentDisposition?.FileName);
        }

        Assert.Equal(ExportFormat.All.Count, await clinic.DbAsync(db => db.AuditEntries.CountAsync(
            entry => entry.PatientId == wearer.Patient.Id && entry.Kind == AuditKind.Export)));
        Assert.Contains(",1000,1000,", await reader.GetStringAsync($"/records/{id}/download/csv"));
    }

    [Theory]
    [InlineData("2026-03-01", 65)]
    [InlineData("2026-03-02", 66)]
    [InlineData("1959-01-01", null)]
    public void Age_is_that_on_the_day_of_the_ECG(string day, int? years) => Assert.Equal(years, Studies.AgeOf(
        new ClinicPatient { SiteId = default, Name = "", AddedAt = default, BirthDate = new(1960, 3, 2) },
        DateTime.Parse(day, System.Globalization.CultureInfo.InvariantCulture)));

    private static DailySummary Day(int day, double afHours) => new()
    {
        Id = $"summary-{day}",
        Start = At(0).RecordedAt.AddDays(day),
        Seconds = 24 * 3600,
        WornSeconds = 22 * 3600,
        ReadableSeconds = 20 * 3600,
        AfSeconds = afHours * 3600,
        Hours = [.. Enumerable.Repeat(new HourTrend(3000, afHours * 150, 60, 70, 90), 24)],
        HeldBack = new Dictionary<string, int> { ["af"] = 5 },
    };

    private static async Task<StatusReply> ReportAsync(Wearer wearer, DeviceStatus status)
    {
        var answer = await wearer.Device.PostAsJsonAsync("/api/v1/status", status, StatusJson.Default.DeviceStatus);
        return (await answer.EnsureSuccessStatusCode().Content.ReadFromJsonAsync(StatusJson.Default.StatusReply))!;
    }

    private DeviceStatus Status() =>
        new() { SentAt = clinic.Now, Profile = "home", SoftwareVersion = "1", Model = "m" };
}
