using System.IO.Compression;
using System.Net;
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
    public async Task Its_record_opens_gives_no_file_and_is_signed_only_as_not_readable(bool damaged)
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var id = await device.SendAsync(Desk.At(0, Urgency.Urgent) with { Kind = "vt" });
        await (damaged ? clinic.DbAsync(db => ContentOf(db, id).ExecuteUpdateAsync(
            set => set.SetProperty(one => one.Bytes, Desk.At(1).Bytes()))) : LoseAsync(id));

        var page = await reader.TextAsync($"/records/{id}");

        Assert.All(["has lost this ECG", "Ventricular tachycardia", "112"], words => Assert.Contains(words, page));
        Assert.DoesNotContain("a normal ECG", page);
        string[] files =
        [
            $"/records/{id}/report.pdf", $"/records/{id}/download/edf", $"{Api}/{id}/content", $"{Api}/{id}/fhir",
            $"/api/v1/fhir/DiagnosticReport/{id}",
        ];
        foreach (var file in files)
        {
            var answer = await reader.GetAsync(file);
            Assert.Equal((file, HttpStatusCode.Gone), (file, answer.StatusCode));
            Assert.Contains($"{id} is lost or damaged", await answer.Content.ReadAsStringAsync());
        }

        foreach (var decision in new[] { Decision.Confirmed, Decision.Corrected, Decision.DismissedAsNormal })
        {
            await reader.AssertRefusedAsync("only be signed as not readable", $"/records/{id}", ("decision", decision));
        }

        await reader.SignAsync(id, Decision.DismissedAsArtefact);
        Assert.Equal(Conclusion.Unreadable, Assert.Single(await clinic.ReadingsAsync(id)).Conclusion);
        Assert.Empty(await reader.ListedAsync());
    }

    [Fact]
    public async Task Exports_and_the_wear_report_go_on_without_it_and_say_so()
    {
        var site = await clinic.SiteAsync();
        var (wearer, reader) = (await clinic.WearerAsync(site: site), await clinic.StaffAsync(Role.Physician, site));
        var (lost, kept) = (await wearer.Device.SendAsync(Desk.At(0)), await wearer.Device.SendAsync(Desk.At(1)));
        await reader.SignAsync(lost, Decision.Confirmed);
        await reader.SignAsync(kept, Decision.Confirmed);
        await LoseAsync(lost);
        using var folder = new TempFolder();

        var named = await clinic.State.ExportPatientAsync($"{wearer.Patient.Id}", site, folder["all.zip"], default);

        Assert.Equal([lost], named);
        using var all = ZipFile.OpenRead(folder["all.zip"]);
        Assert.Equal(["patient.json", $"records/{kept}.eecg", "lost.txt"], all.Entries.Select(one => one.FullName));
        Assert.Contains(lost, Text(all, "lost.txt"));
        using var set = new ZipArchive(new MemoryStream(await reader.GetByteArrayAsync("/agreement?handler=Export")));
        Assert.EndsWith("lost: 1\n", Text(set, "lost.txt"));
        Assert.Single(Text(set, "truth.csv").Split('\n'), row => row.Contains(".hea"));
        var report = await reader.GetByteArrayAsync($"/patients/{wearer.Patient.Id}/timeline/report.pdf");
        Assert.Equal("%PDF"u8.ToArray(), report[..4]);
    }

    private static string Text(ZipArchive zip, string name) => new StreamReader(zip.GetEntry(name)!.Open()).ReadToEnd();

    private static IQueryable<RecordContent> ContentOf(ClinicDb db, string id) =>
        db.Set<RecordContent>().Where(one => one.RecordId == id);

    private Task<int> LoseAsync(string id) => clinic.DbAsync(db => ContentOf(db, id).ExecuteDeleteAsync());
}
