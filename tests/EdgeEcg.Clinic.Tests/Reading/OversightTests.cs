using System.IO.Compression;
using System.Text;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.Reading.Desk;

namespace EdgeEcg.Clinic.Tests.Reading;

public sealed class OversightTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public void Kappa_is_Cohens_and_is_not_given_where_chance_explains_everything()
    {
        // Observed agreement 35 of 50, and by chance a half.
        var table = new FindingAgreement("", "", Both: 20, DeviceOnly: 5, ReaderOnly: 10, Neither: 15);

        Assert.Equal((0.8, 20.0 / 30, 0.4), (table.Upheld, table.Found, table.Kappa));
        Assert.Null(new FindingAgreement("", "", 7, 0, 0, 0).Kappa);
    }

    [Fact]
    public async Task Agreement_counts_each_record_once_as_it_was_last_signed_and_only_at_the_callers_site()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var amended = await device.SendAsync(At(0));
        await device.SendAsync(At(0));
        await reader.SignAsync(amended, Decision.DismissedAsNormal);
        await reader.SignAsync(amended, Decision.Confirmed, ("amends", "1"), ("reason", "Second look"));
        await reader.SignAsync(await device.SendAsync(At(0)), Decision.DismissedAsArtefact);
        await reader.SignAsync(await device.SendAsync(At(0)), Decision.DismissedAsNormal);
        await reader.SignAsync(
            await device.SendAsync(At(0).Finding(Lbbb)), Decision.Corrected, ("conclusion", "Abnormal"), ("codes", Af));
        var elsewhere = await (await clinic.DeviceAsync()).SendAsync(At(0));
        await (await clinic.ReaderAsync()).SignAsync(elsewhere, Decision.Confirmed);

        var page = await reader.TextAsync("/agreement");

        Assert.Contains("4 signed readings", page);
        Assert.Matches(Row("Atrial fibrillation", "1", "2", "1", "33.3 %", "50 %", "-0.50"), page);
        Assert.Matches(Row("Left bundle branch block", "0", "1", "0", "0 %", "–", "0.00"), page);
        Assert.Matches(Row("Atrial fibrillation", "1", "0", "1", "1"), page);
        Assert.Contains("Download 3 as", page);
    }

    [Fact]
    public async Task The_export_holds_labels_age_and_sex_and_nothing_that_was_typed_or_dated()
    {
        var (reader, _, site) = await clinic.RoomAsync();
        var wearer = await clinic.WearerAsync("=SECRET()", site);
        var record = SampleRecords.New(25) with { JudgedFrame = 5000, AgeYears = 97, Symptom = "SECRET" };
        record = record with { Findings = [.. record.Findings, new("SECRET", "SECRET", "SECRET", "abnormal")] };
        await reader.SignAsync(await wearer.Device.SendAsync(record), Decision.Confirmed, ("note", "SECRET"));
        await reader.SignAsync(await wearer.Device.SendAsync(At(0)), Decision.DismissedAsArtefact);
        await wearer.Device.SendAsync(At(0));

        using var zip = new ZipArchive(new MemoryStream(await reader.GetByteArrayAsync("/agreement?handler=Export")));

        Assert.Equal(["records/000001.hea", "records/000001.dat", "truth.csv"], zip.Entries.Select(e => e.FullName));
        Assert.All(zip.Entries, entry => Assert.Equal(1980, entry.LastWriteTime.Year));
        Assert.Matches(
            @"\A000001 8 500 5000\n(000001\.dat 16 1000\(0\)/mV[ 0-9-]+[IV1-6]+\n){8}# Age: 90\n# Sex: Female\n\z",
            Text(zip.Entries[0]));
        Assert.Matches(
            $@"\Apath,split,triage,codes,groups,placement\nrecords/000001.hea,[a-z]+,abnormal,{Af},,limbs\n\z",
            Text(zip.Entries[2]));
        Assert.True(await clinic.DbAsync(db => db.AuditEntries.AnyAsync(
            entry => entry.SiteId == wearer.Patient.SiteId && entry.Kind == AuditKind.Export)));
    }

    private static string Row(string name, params string[] cells) =>
        $">{name}</th>{string.Concat(cells.Select(cell => $@"\s*<td[^>]*>\s*{cell}\s*</td>"))}\\s*</tr>";

    private static string Text(ZipArchiveEntry entry)
    {
        using var reader = new StreamReader(entry.Open(), Encoding.UTF8);
        return reader.ReadToEnd();
    }
}
