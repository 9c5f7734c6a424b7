using System.Net;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.SampleStatus;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests;

public sealed class StatusTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    private const string Least =
        """ "sent_at":"2026-03-01T00:00:00Z","profile":"home","software_version":"1","model":"m" """;

    private DeviceStatus Fine => Well(clinic.Now);

    [Fact]
    public async Task The_pages_show_what_a_device_said_and_its_counts_only_to_clinical_staff()
    {
        var wearer = await clinic.WearerAsync("王秀英");
        await ReportAsync(wearer.Device, Full(clinic.Now) with { SentAt = clinic.Now.AddHours(-3.5) });
        var (worker, page) = (await clinic.StaffAsync(Role.HealthWorker), $"/devices/{wearer.Period.DeviceId}");

        var list = await worker.ReadAsync($"/devices?find={wearer.DeviceName.ToUpperInvariant()}");
        var one = await worker.ReadAsync(page);

        string[] both = ["王秀英", "80 %", "V3, V4 off", "4 (1 urgent)", "0.1.0", "window-net 1", ">Urgent record waits<"];
        Assert.All(both, words => Assert.Contains(words, list));
        Assert.All([.. both, "motion sensor does not", "Pause 3"], words => Assert.Contains(words, one));
        Assert.Matches(@"clock was 3 h \d+ min behind", one);
        Assert.DoesNotContain("Pause 3", await (await clinic.StaffAsync(Role.Administrator)).ReadAsync(page));
    }

    [Fact]
    public async Task Thresholds_requests_and_replies_reach_the_wearer_and_never_the_next_one()
    {
        var (wearer, physician) = (await clinic.WearerAsync(), await clinic.ReaderAsync());
        var (page, start) = ($"/devices/{wearer.Period.DeviceId}", clinic.Now.Date.AddHours(-2));
        await physician.DoAsync(
            $"/patients/{wearer.Patient.Id}/thresholds", ("vt_bpm", 120), ("pause_s", 2.5), ("af_s", ""));
        await physician.DoAsync($"{page}?handler=Stretch", ("start", start), ("seconds", 90));
        var record = await ReplyAsync(wearer.Device, SampleRecords.New(1), "Rest.", "Come in tomorrow.");

        var own = await ReportAsync(wearer.Device, Fine);
        await physician.DoAsync($"{page}?handler=End&period={wearer.Period.Id}");
        var nobodys = await ReportAsync(wearer.Device, Fine);
        await physician.DoAsync(
            $"/patients/{(await clinic.PatientAsync()).Id}?handler=Assign", ("device", wearer.DeviceName));
        var next = await ReportAsync(wearer.Device, Fine);

        Assert.Equal(new Dictionary<string, double> { ["vt_bpm"] = 120, ["pause_s"] = 2.5 }, own.Limits);
        Assert.Equal([(start, 90.0)], own.Requests.Select(request => (request.Start.UtcDateTime, request.Seconds)));
        Assert.Equal(
            [("Come in tomorrow.", record)], own.Messages.Select(message => (message.Text, message.RecordId!)));
        Assert.All([nobodys, next], reply => Assert.Equal(
            0, reply.Limits.Count + reply.Requests.Count + reply.Messages.Count));
        Assert.Null(nobodys.WearId);
        Assert.Equal(3, new[] { own.WearId, nobodys.WearId, next.WearId }.Distinct().Count());
        await physician.AssertRefusedAsync(
            "present wearer", $"{page}?handler=Stretch", ("start", start), ("seconds", 90));
    }

    [Fact]
    public async Task A_reply_to_an_unassigned_record_stops_once_the_device_has_been_handed_on()
    {
        var device = await clinic.DeviceAsync("loaned");
        await ReplyAsync(device, SampleRecords.New(1) with { RecordedAt = clinic.Now.AddDays(-3) }, "For the first.");
        Assert.Single((await ReportAsync(device, Fine)).Messages);

        await clinic.State.AssignAsync(
            "loaned", await clinic.PatientAsync(), clinic.Now.AddDays(-2), clinic.Now.AddDays(-1));

        Assert.Empty((await ReportAsync(device, Fine)).Messages);
    }

    [Fact]
    public async Task Replies_to_screening_records_go_to_that_screening_device_alone()
    {
        var (device, another) = (await clinic.DeviceAsync(), await clinic.DeviceAsync());
        var record = await ReplyAsync(device, SampleRecords.New(1) with { PersonId = "S-7" }, "Refer.");
        var screening = Fine with { Profile = "clinic" };

        Assert.Empty((await ReportAsync(another, screening)).Messages);
        Assert.Empty((await ReportAsync(device, Fine)).Messages);
        Assert.Null((await clinic.DbAsync(db => db.DeviceMessages.SingleAsync(m => m.RecordId == record))).DeliveredAt);
        Assert.Equal(record, Assert.Single((await ReportAsync(device, screening)).Messages).RecordId);
        Assert.NotNull(
            (await clinic.DbAsync(db => db.DeviceMessages.SingleAsync(m => m.RecordId == record))).DeliveredAt);
    }

    [Fact]
    public async Task A_request_is_repeated_until_its_own_device_answers_it()
    {
        var (wearer, physician) = (await clinic.WearerAsync(), await clinic.ReaderAsync());
        var page = $"/devices/{wearer.Period.DeviceId}";
        await physician.DoAsync($"{page}?handler=Stretch", ("start", clinic.Now.AddHours(-1)), ("seconds", 600));
        var answer =
            Fine with { Answers = [new((await ReportAsync(wearer.Device, Fine)).Requests[0].Id, 2, "A gap.")] };

        await ReportAsync(await clinic.DeviceAsync(), answer);
        Assert.Single((await ReportAsync(wearer.Device, Fine)).Requests);
        Assert.Empty((await ReportAsync(wearer.Device, answer)).Requests);
        Assert.Contains("Records made: 2. A gap.", await physician.ReadAsync(page));
    }

    [Fact]
    public async Task What_no_device_could_do_is_refused_with_its_limit()
    {
        var (wearer, physician) = (await clinic.WearerAsync(), await clinic.ReaderAsync());
        var (ask, set) =
            ($"/devices/{wearer.Period.DeviceId}?handler=Stretch", $"/patients/{wearer.Patient.Id}/thresholds");

        await physician.AssertRefusedAsync("last 72 hours", ask, ("start", clinic.Now.AddHours(-73)), ("seconds", 60));
        await physician.AssertRefusedAsync("last 72 hours", ask, ("start", clinic.Now), ("seconds", 600));
        await physician.AssertRefusedAsync("3600 s", ask, ("start", clinic.Now.AddHours(-2)), ("seconds", 3601));
        await physician.AssertRefusedAsync("not valid", ask, ("start", "noon"), ("seconds", 60));
        foreach (var seconds in new[] { "600", "NaN", "0,5" })
        {
            await physician.AssertRefusedAsync("3 to 10 s", set, ("asystole_s", seconds), ("vt_bpm", 120));
        }

        var reply = await ReportAsync(wearer.Device, Fine);
        Assert.Equal(0, reply.Limits.Count + reply.Requests.Count);
    }

    [Fact]
    public async Task Accounts_are_kept_once_however_often_they_come_and_follow_a_later_assignment()
    {
        var (device, patient, status) =
            (await clinic.DeviceAsync("diarist"), await clinic.PatientAsync(), Full(clinic.Now));

        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => ReportAsync(device, status)));
        await clinic.State.AssignAsync("diarist", patient, clinic.Now.AddHours(-23.9));

        Assert.Equal("af", (await clinic.DbAsync(db => db.Episodes.SingleAsync(e => e.PatientId == patient.Id))).Kind);
        Assert.Equal(
            98765, (await clinic.DbAsync(db => db.Days.SingleAsync(d => d.PatientId == patient.Id))).Summary().Beats);
    }

    [Fact]
    public async Task An_account_with_a_guessed_date_counts_only_if_it_can_be_nobody_elses()
    {
        var (device, first, second) =
            (await clinic.DeviceAsync("handed on"), await clinic.PatientAsync(), await clinic.PatientAsync());
        await clinic.State.AssignAsync("handed on", first, LongAgo, clinic.Now.AddHours(-2));
        var period = await clinic.State.AssignAsync("handed on", second, clinic.Now.AddHours(-2));
        var status = Full(clinic.Now);
        var episode = status.Episodes[0] with { TimeUnsure = true };

        await ReportAsync(device, status with
        {
            Episodes = [episode, episode with { Id = "since", Start = clinic.Now.AddHours(-1) }],
            Summaries = [status.Summaries[0] with { TimeUnsure = true }],
        });

        // A change to the periods places the device's rows anew.
        await clinic.State.AssignAsync("handed on", first, LongAgo.AddDays(-2), LongAgo.AddDays(-1));

        var kept = await clinic.DbAsync(
            db => db.Episodes.Where(one => one.DeviceId == period.DeviceId).OrderBy(one => one.StartsAt).ToListAsync());
        Assert.Equal([(episode.Id, null), ("since", second.Id)], kept.Select(one => (one.Id, one.PatientId)));
        var day = await clinic.DbAsync(db => db.Days.SingleAsync(one => one.DeviceId == period.DeviceId));
        Assert.Null(day.PatientId);
    }

    [Fact]
    public async Task Parts_that_cannot_be_right_are_passed_over_and_the_rest_counts()
    {
        var wearer = await clinic.WearerAsync();
        const string Episode = """ "kind":"af","reason":"a\u0000b","start":"2026-03-01T00:00:00Z" """;

        var response = await wearer.Device.PostAsync(FleetApi.StatusRoute, new StringContent($$"""
            { {{Least}}, "battery_percent":700, "unreadable_seconds":1e300, "cpu_celsius":1e999, "from_the_future":1,
              "faults":[null], "loose_electrodes":[null,"RA"], "answers":[null,{"request_id":"?","records":1}],
              "summaries":[null,{"id":"d","start":"9999-12-31T23:00:00Z","seconds":86400}],
              "episodes":[null,{"id":"bad","seconds":-1,{{Episode}} },{"id":"good","seconds":40,{{Episode}} }] }
            """));

        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        var kept = await clinic.DbAsync(db => db.Episodes.SingleAsync(one => one.PatientId == wearer.Patient.Id));
        Assert.Equal(("good", "a b"), (kept.Id, kept.Reason));
        Assert.Contains("RA off", await (await clinic.ReaderAsync()).ReadAsync($"/devices/{wearer.Period.DeviceId}"));
    }

    [Theory]
    [InlineData("", 400)]
    [InlineData("null", 400)]
    [InlineData("{}", 400)]
    [InlineData($$"""{ {{Least}}, "episodes":null }""", 400)]
    [InlineData("large", 413)]
    public async Task What_is_no_status_is_refused(string body, int status)
    {
        var content = new StringContent(body == "large" ? new string(' ', StatusJson.MostBytes + 1) : body);

        var response = await (await clinic.DeviceAsync()).PostAsync(FleetApi.StatusRoute, content);

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
    }

    /// <summary>Uploads a record, and replies to it once for each text.</summary>
    private async Task<string> ReplyAsync(HttpClient device, FlaggedRecord record, params string[] texts)
    {
        await UploadAsync(device, record.Bytes());
        foreach (var text in texts)
        {
            await clinic.State.UseAsync(async (ClinicDb db, Replies replies) =>
            {
                await replies.SetAsync(await db.Records.SingleAsync(one => one.Id == record.Id), text);
                return await db.SaveChangesAsync();
            });
        }

        return record.Id;
    }
}
