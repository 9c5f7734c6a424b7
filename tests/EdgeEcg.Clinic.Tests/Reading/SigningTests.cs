using System.Net;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.Reading.Desk;

namespace EdgeEcg.Clinic.Tests.Reading;

public sealed class SigningTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Theory]
    [InlineData("Confirmed", "Abnormal ECG: atrial fibrillation")]
    [InlineData("Corrected", "Borderline ECG: atrial flutter; left bundle branch block")]
    [InlineData("DismissedAsNormal", "Normal ECG")]
    [InlineData("DismissedAsArtefact", "Unreadable ECG")]
    public async Task Only_a_correction_takes_the_findings_from_the_form(string decision, string result)
    {
        var (reader, id) = await WaitingAsync();

        await reader.SignAsync(
            id, Enum.Parse<Decision>(decision), ("conclusion", "Borderline"), ("codes", Lbbb), ("codes", Flutter));

        Assert.Equal(result, Phrases.Result(Assert.Single(await clinic.ReadingsAsync(id))));
        Assert.Contains($"<strong>{result}</strong>", await reader.GetStringAsync($"/records/{id}"));
    }

    [Theory]
    [InlineData(Urgency.Urgent, "Abnormal ECG: ventricular fibrillation")]
    [InlineData(Urgency.Routine, "Unreadable ECG")]
    public async Task Confirming_an_alarm_states_its_rhythm_and_confirming_its_follow_up_does_not(
        Urgency urgency, string result)
    {
        var (reader, id) = await WaitingAsync(
            At(0, urgency) with { Kind = "vf", Verdict = "unreadable", Findings = [], EpisodeId = "e" });

        await reader.SignAsync(id, Decision.Confirmed);

        Assert.Equal(result, Phrases.Result((await clinic.ReadingsAsync(id))[0]));
        Assert.Equal(urgency == Urgency.Routine, (await clinic.StoredAsync(id)).Headline.Contains("follow-up:"));
    }

    [Fact]
    public async Task Signing_sends_the_reply_ends_the_alert_is_audited_and_claims_the_next_record()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var (id, next) = (await device.SendAsync(At(0, Urgency.Urgent)), await device.SendAsync(At(1)));

        var signed = await reader.PressAsync(
            $"/records/{id}",
            ("decision", "Confirmed"),
            ("note", "Private"),
            ("reply", "请今天来\r\n\a."),
            ("next", "true"));

        Assert.Equal($"/records/{next}?next=true", signed.Headers.Location?.ToString());
        Assert.NotNull((await clinic.StoredAsync(next)).ClaimedById);
        Assert.Equal("请今天来\n .", await ReplyAsync(id));
        Assert.NotNull((await clinic.DbAsync(db => db.Alerts.SingleAsync(a => a.RecordId == id))).AcknowledgedById);
        Assert.True(await clinic.DbAsync(db => db.AuditEntries.AnyAsync(entry =>
            entry.Subject == $"/records/{id}"
            && entry.Kind == AuditKind.Change && entry.Action == "signed a reading")));
    }

    [Fact]
    public async Task An_alert_that_a_worsening_shares_ends_when_that_is_signed_and_not_before()
    {
        var (reader, device, _) = await clinic.RoomAsync();
        var first = await device.SendAsync(At(0, Urgency.Urgent) with { EpisodeId = "e" });
        var worse = await device.SendAsync(At(1, Urgency.Urgent) with { EpisodeId = "e" });
        var followUp = await device.SendAsync(At(2) with { EpisodeId = "e" });

        foreach (var (id, waits) in new[] { (first, true), (followUp, true), (worse, false) })
        {
            await reader.SignAsync(id, Decision.Confirmed);
            var alert = await clinic.DbAsync(db => db.Alerts.SingleAsync(one => one.RecordId == first));
            Assert.Equal(waits, alert.NotifyAt is not null);
        }
    }

    [Fact]
    public async Task Without_a_reply_a_health_worker_gets_the_result_and_a_patient_nothing()
    {
        var (reader, screened) = await WaitingAsync(At(0) with { PersonId = "A-17" });
        var (_, worn) = await WaitingAsync();

        await reader.SignAsync(screened, Decision.Confirmed);
        await reader.SignAsync(worn, Decision.Confirmed);
        Assert.Equal(("Abnormal ECG: atrial fibrillation", null), (await ReplyAsync(screened), await ReplyAsync(worn)));
        await reader.SignAsync(screened, Decision.DismissedAsNormal, ("amends", "1"), ("reason", "Tremor"));
        Assert.Equal("Normal ECG", await ReplyAsync(screened));
    }

    [Fact]
    public async Task An_amendment_needs_a_reason_and_leaves_the_signed_reading_as_it_was()
    {
        var (reader, id) = await WaitingAsync();
        await reader.SignAsync(id, Decision.Confirmed, ("note", "First look"));

        var again = await reader.PressAsync($"/records/{id}", ("decision", "DismissedAsNormal"));
        var mute = await reader.PressAsync($"/records/{id}", ("decision", "DismissedAsNormal"), ("amends", "1"));
        await reader.SignAsync(id, Decision.DismissedAsArtefact, ("amends", "1"), ("reason", "It is tremor"));

        Assert.Equal((HttpStatusCode.Conflict, HttpStatusCode.BadRequest), (again.StatusCode, mute.StatusCode));
        Assert.Equal(
            [(1, Decision.Confirmed, "First look"), (2, Decision.DismissedAsArtefact, null)],
            (await clinic.ReadingsAsync(id)).Select(reading => (reading.Version, reading.Decision, reading.Note)));
        Assert.Matches(
            "(?s)Unreadable ECG.*It is tremor.*replaced.*First look", await reader.TextAsync($"/records/{id}"));
        await Assert.ThrowsAsync<InvalidOperationException>(() => clinic.DbAsync(async db =>
        {
            var signed = await db.Set<StoredReading>().FirstAsync(reading => reading.RecordId == id);
            db.Entry(signed).Property(reading => reading.Note).CurrentValue = "Changed";
            return await db.SaveChangesAsync();
        }));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task Of_physicians_who_sign_or_amend_at_once_one_succeeds_and_the_others_keep_their_drafts(int amends)
    {
        var (reader, id) = await WaitingAsync();
        if (amends == 1)
        {
            await reader.SignAsync(id, Decision.Confirmed);
        }

        var presses = new List<Func<Task<HttpResponseMessage>>>();
        for (var i = 0; i < 4; i++)
        {
            presses.Add(await (await clinic.ReaderAsync()).PrepareAsync(
                $"/records/{id}",
                ("decision", "Confirmed"),
                ("amends", $"{amends}"),
                ("reason", "r"),
                ("note", $"n{i}")));
        }

        var answers = await Task.WhenAll(presses.Select(press => press()));

        Assert.Equal([302, 409, 409, 409], answers.Select(answer => (int)answer.StatusCode).Order());
        Assert.Equal(amends + 1, (await clinic.ReadingsAsync(id)).Count);
        var lost = Array.FindIndex(answers, answer => answer.StatusCode == HttpStatusCode.Conflict);
        Assert.Contains($">n{lost}</textarea>", await answers[lost].Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData("", "Abnormal", Af, "Confirm, correct or dismiss")]
    [InlineData("Corrected", "Normal", "164896001", "cannot be signed as normal")]
    [InlineData("Corrected", "Unreadable", Af, "normal, borderline or abnormal")]
    [InlineData("Corrected", "Abnormal", "12345", "not in the list")]
    public async Task A_draft_that_makes_no_sense_is_not_signed(
        string decision, string conclusion, string code, string why)
    {
        var (reader, id) = await WaitingAsync();

        var answer = await reader.PressAsync(
            $"/records/{id}", ("decision", decision), ("conclusion", conclusion), ("codes", code));

        Assert.Equal(HttpStatusCode.BadRequest, answer.StatusCode);
        Assert.Contains(why, await answer.Content.ReadAsStringAsync());
        Assert.Null((await clinic.StoredAsync(id)).SignedAt);
    }

    [Fact]
    public async Task A_health_worker_sees_the_record_and_can_neither_claim_nor_sign()
    {
        var (worker, (_, id)) = (await clinic.StaffAsync(Role.HealthWorker), await WaitingAsync());

        Assert.DoesNotContain("id=\"sign\"", await worker.GetStringAsync($"/records/{id}"));
        foreach (var action in new[] { "/", $"/records/{id}", $"/records/{id}?handler=Claim" })
        {
            var answer = await worker.PressAsync(action, ("decision", "Confirmed"));
            Assert.Equal(HttpStatusCode.Forbidden, answer.StatusCode);
        }
    }

    private Task<string?> ReplyAsync(string id) => clinic.DbAsync(
        db => db.DeviceMessages.Where(message => message.RecordId == id).Select(m => m.Text).SingleOrDefaultAsync());

    private async Task<(HttpClient Reader, string Id)> WaitingAsync(FlaggedRecord? record = null) =>
        (await clinic.ReaderAsync(), await (await clinic.DeviceAsync()).SendAsync(record ?? At(0)));
}
