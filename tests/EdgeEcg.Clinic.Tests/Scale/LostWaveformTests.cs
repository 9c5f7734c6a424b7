using System.Diagnostics;
using System.IO.Compression;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Tests.Reading;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests.Scale;

public sealed class LostWaveformTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Its_record_opens_gives_no_file_and_is_closed_unread_without_blaming_the_device(bool damaged)
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var id = await device.SendAsync(Desk.At(0, Urgency.Urgent) with { Kind = "vt" });
        await (damaged ? DamageAsync(id) : clinic.LoseWaveformAsync(id));

        var page = await reader.TextAsync($"/records/{id}");

        Assert.All(["has lost this ECG", "Ventricular tachycardia", "112"], words => Assert.Contains(words, page));
        Assert.DoesNotContain("a normal ECG", page);
        (string, int)[] files =
        [
            ($"/records/{id}/report.pdf", 410), ($"/records/{id}/download/edf", 410), ($"{Api}/{id}/content", 410),
            ($"{Api}/{id}/fhir", 410), ($"/api/v1/fhir/DiagnosticReport/{id}", 500),
        ];
        foreach (var (file, status) in files)
        {
            var answer = await reader.GetAsync(file);
            Assert.Equal((file, status), (file, (int)answer.StatusCode));
            Assert.Contains($"{id} is lost or damaged", await answer.Content.ReadAsStringAsync());
        }

        foreach (var decision in Agreement.Counted)
        {
            await reader.AssertRefusedAsync("only be closed unread", $"/records/{id}", ("decision", decision));
        }

        await reader.SignAsync(id, Decision.ClosedAsLost);
        Assert.Equal(Conclusion.Unreadable, Assert.Single(await clinic.ReadingsAsync(id)).Conclusion);
        Assert.Empty(await reader.ListedAsync());
        Assert.Contains("Closed unread", await reader.TextAsync("/worklist/signed"));
        Assert.DoesNotContain("tachycardia", await reader.TextAsync("/agreement"));
    }

    [Fact]
    public async Task A_whole_record_is_not_closed_unread_and_its_reading_outlives_its_waveform()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var id = await device.SendAsync(Desk.At(0));
        await reader.AssertRefusedAsync("read it", $"/records/{id}", ("decision", Decision.ClosedAsLost));
        await reader.SignAsync(id, Decision.Confirmed);

        await clinic.LoseWaveformAsync(id);

        await reader.AssertRefusedAsync(
            "cannot be amended", $"/records/{id}", ("decision", Decision.ClosedAsLost), ("amends", 1), ("reason", "x"));
        Assert.Contains("Abnormal ECG: atrial fibrillation", await reader.TextAsync($"/records/{id}"));
    }

    [Fact]
    public async Task A_screening_is_asked_for_again()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var id = await device.SendAsync(Desk.At(0) with { PersonId = "K-9" });
        await clinic.LoseWaveformAsync(id);

        await reader.SignAsync(id, Decision.ClosedAsLost);

        var reply = await clinic.DbAsync(db => db.DeviceMessages.SingleAsync(one => one.RecordId == id));
        Assert.Contains("record it again", reply.Text);
    }

    [Fact]
    public async Task The_wear_report_says_which_strip_is_missing_also_once_it_is_closed()
    {
        Assert.SkipUnless(File.Exists("/usr/bin/pdftotext"), "Needs pdftotext, from poppler-utils.");
        var (wearer, reader) = (await clinic.WearerAsync(), await clinic.ReaderAsync());
        var id = await wearer.Device.SendAsync(Desk.At(0));
        await clinic.LoseWaveformAsync(id);
        await reader.SignAsync(id, Decision.ClosedAsLost);
        using var folder = new TempFolder();

        var report = await reader.GetByteArrayAsync($"/patients/{wearer.Patient.Id}/timeline/report.pdf");

        File.WriteAllBytes(folder["wear.pdf"], report);
        using var poppler = Process.Start("/usr/bin/pdftotext", [folder["wear.pdf"]]);
        await poppler.WaitForExitAsync();
        Assert.Contains("2026-03-01 08:00:00 (Atrial fibrillation) is missing", File.ReadAllText(folder["wear.txt"]));
    }

    [Fact]
    public async Task Exports_go_on_without_it_and_say_so()
    {
        var site = await clinic.SiteAsync();
        var (wearer, reader) = (await clinic.WearerAsync(site: site), await clinic.StaffAsync(Role.Physician, site));
        var (lost, kept) = (await wearer.Device.SendAsync(Desk.At(0)), await wearer.Device.SendAsync(Desk.At(1)));
        await reader.SignAsync(lost, Decision.Confirmed);
        await reader.SignAsync(kept, Decision.Confirmed);
        await clinic.LoseWaveformAsync(lost);
        using var folder = new TempFolder();

        var named = await clinic.State.ExportPatientAsync($"{wearer.Patient.Id}", site, folder["all.zip"], default);

        Assert.Equal([lost], named);
        using var all = ZipFile.OpenRead(folder["all.zip"]);
        Assert.Equal(["patient.json", $"records/{kept}.eecg", "lost.txt"], all.Entries.Select(one => one.FullName));
        Assert.Contains(lost, Text(all, "lost.txt"));
        using var set = new ZipArchive(new MemoryStream(await reader.GetByteArrayAsync("/agreement?handler=Export")));
        Assert.EndsWith("lost: 1\n", Text(set, "lost.txt"));
        Assert.Single(Text(set, "truth.csv").Split('\n'), row => row.Contains(".hea"));
    }

    private static string Text(ZipArchive zip, string name) => new StreamReader(zip.GetEntry(name)!.Open()).ReadToEnd();

    private Task<int> DamageAsync(string id) => clinic.DbAsync(db => db.Set<RecordContent>()
        .Where(one => one.RecordId == id)
        .ExecuteUpdateAsync(set => set.SetProperty(one => one.Bytes, Desk.At(1).Bytes())));
}
