using System.Net;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.Reading.Desk;

namespace EdgeEcg.Clinic.Tests.Reading;

public sealed partial class WorklistTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task Urgent_records_stand_first_then_the_oldest_and_a_signed_one_leaves()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        Assert.Contains("No record has arrived yet", await reader.GetStringAsync("/"));
        var (newer, urgent) = (await device.SendAsync(At(2)), await device.SendAsync(At(3, Urgency.Urgent)));
        var cameLate = await device.SendAsync(At(1));

        Assert.Equal([urgent, cameLate, newer], await reader.ListedAsync());
        await reader.SignAsync(cameLate, Decision.Confirmed);
        Assert.Equal([urgent, newer], await reader.ListedAsync());
        Assert.Equal([urgent, newer], await reader.ListedAsync($"/?finding={Af}"));
        Assert.Contains(cameLate, await reader.GetStringAsync("/worklist/signed"));
    }

    [Fact]
    public async Task Pages_miss_and_repeat_nothing_even_among_records_of_one_instant()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var sent = new List<string>();
        for (var i = 0; i < 53; i++)
        {
            sent.Add(await device.SendAsync(At(0)));
        }

        foreach (var front in new[] { "/", $"/?finding={Af}" })
        {
            var next = NextLink().Match(await reader.TextAsync(front)).Groups[1].Value;
            List<string> listed = [.. await reader.ListedAsync(front), .. await reader.ListedAsync(next)];
            Assert.Equal(sent.Order(), listed.Order());
            Assert.Contains("53 waiting", await reader.GetStringAsync(front));
        }
    }

    [Fact]
    public async Task It_is_filtered_by_site_patient_and_finding_and_an_alarm_counts_as_its_finding()
    {
        var (_, device, site) = await clinic.RoomAsync();
        var everywhere = await clinic.StaffAsync(Role.Physician, ClinicState.AllSites);
        var wearer = await clinic.WearerAsync("王小明 Test", site);
        await (await clinic.DeviceAsync()).SendAsync(At(0).Finding(Lbbb));
        var (af, block) = (await wearer.Device.SendAsync(At(1)), await wearer.Device.SendAsync(At(2).Finding(Lbbb)));
        var vf = await device.SendAsync(At(3, Urgency.Urgent) with { Kind = "vf", Findings = [] });
        var (here, patient) = ($"/?site={wearer.Patient.SiteId}", $"/?patient={wearer.Patient.Id}");

        Assert.Equal([vf, af, block], await everywhere.ListedAsync(here));
        Assert.Equal([block], await everywhere.ListedAsync($"{here}&finding={Lbbb}"));
        Assert.Equal([vf], await everywhere.ListedAsync($"{here}&finding=164896001"));
        Assert.Equal([af, block], await everywhere.ListedAsync(patient));
        Assert.Equal([af], await everywhere.ListedAsync($"{patient}&finding={Af}"));
        Assert.Equal(patient, (await everywhere.GetAsync("/?who=小明&finding=&site=")).Headers.Location?.ToString());
        Assert.Contains("No patient has that name", await everywhere.GetStringAsync("/?who=nobody"));
        Assert.Equal(HttpStatusCode.NotFound, (await (await clinic.ReaderAsync()).GetAsync(patient)).StatusCode);
    }

    [Fact]
    public async Task Physicians_who_ask_for_the_next_record_at_once_each_get_another()
    {
        var (_, device, site) = await clinic.RoomAsync();
        var presses = new List<Func<Task<HttpResponseMessage>>>();
        var expected = new List<string?> { "/?none=true" };
        for (var i = 0; i < 5; i++)
        {
            presses.Add(await (await clinic.StaffAsync(Role.Physician, site)).PrepareAsync("/"));
            expected.AddRange(i == 0 ? [] : [$"/records/{await device.SendAsync(At(i))}"]);
        }

        var answers = await Task.WhenAll(presses.Select(press => press()));

        Assert.Equal(expected.Order(), answers.Select(answer => answer.Headers.Location?.ToString()).Order());
    }

    [Fact]
    public async Task A_claim_keeps_others_off_until_it_lapses_is_released_or_is_taken_over()
    {
        var (first, device, site) = await clinic.RoomAsync();
        var second = await clinic.StaffAsync(Role.Physician, site, "Second physician");
        var page = $"/records/{await device.SendAsync(At(0))}";
        async Task<bool> HoldsAsync(HttpClient reader) =>
            (await reader.PressAsync($"{page}?handler=Hold")).IsSuccessStatusCode;

        Assert.True(await HoldsAsync(first));
        clinic.Pass(ClaimDesk.Lasts * 0.6);
        Assert.True(await HoldsAsync(first));
        clinic.Pass(ClaimDesk.Lasts * 0.6);
        await second.PressAsync($"{page}?handler=Release");
        Assert.False(await HoldsAsync(second));
        Assert.Equal(HttpStatusCode.Conflict, (await second.PressAsync(page, ("decision", "Confirmed"))).StatusCode);
        clinic.Pass(ClaimDesk.Lasts * 0.6);
        Assert.True(await HoldsAsync(second));
        Assert.Contains("Second physician</bdi> is reading", await first.GetStringAsync(page));
        await first.PressAsync($"{page}?handler=TakeOver");
        Assert.False(await HoldsAsync(second));
        await first.PressAsync($"{page}?handler=Release");
        Assert.True(await HoldsAsync(second));
    }

    [Theory]
    [InlineData(false, false, false, "IX_Records_Waiting ")]
    [InlineData(true, false, false, "IX_Records_Waiting_AtSite ")]
    [InlineData(true, true, false, "IX_Records_Waiting_OfPatient ")]
    [InlineData(true, true, true, "IX_Records_Waiting_OfPatient ")]
    [InlineData(false, false, true, "IX_WaitingFindings ")]
    [InlineData(true, false, true, "IX_WaitingFindings_AtSite ")]
    public async Task Every_filter_reads_its_own_index_in_order_so_the_backlog_costs_nothing(
        bool site, bool patient, bool finding, string index)
    {
        var filter = new WorklistFilter(
            site ? Site.FirstId : null, patient ? (await clinic.PatientAsync()).Id : null, finding ? Af : null);
        var plan = await clinic.DbAsync(async db =>
        {
            var after = new Place { RecordedAt = clinic.Now, RecordId = "0" };
            var query = await new Worklist(db).PlacesAsync(filter, Urgency.Routine, after, default);
            await using var command = query.Take(Worklist.MostCounted).CreateDbCommand();
            await db.Database.OpenConnectionAsync();

            // PostgreSQL rightly reads tables as small as these whole, unless it is told not to.
            command.CommandText = (db.Database.IsSqlite()
                ? "EXPLAIN QUERY PLAN "
                : "SET enable_seqscan = off; SET enable_sort = off; EXPLAIN ") + command.CommandText;
            await using var rows = await command.ExecuteReaderAsync();
            return string.Join('\n', rows.Cast<System.Data.IDataRecord>().Select(row => row[row.FieldCount - 1]));
        });

        Assert.Contains(index, plan.Replace("\"", ""));
        Assert.DoesNotMatch("SCAN|TEMP B-TREE|Seq Scan|Sort", plan);
    }

    [GeneratedRegex("href=\"([^\"]+)\">Newer routine")]
    private static partial Regex NextLink();
}
