using System.Text.Json.Nodes;
using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Screening;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Tests.LocalPage;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.Hearts;

namespace EdgeEcg.Monitor.Tests.Screening;

public sealed class ScreeningTests : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private PageBench _bench;

    public ScreeningTests() => _bench = new(Settings);

    private MonitorSettings Settings => new() { State = _folder.Path, Profile = Profile.Clinic };

    [Fact]
    public async Task An_abnormal_ecg_is_sent_with_its_person_and_holds_only_what_came_after_the_tap()
    {
        await Enter("P-1", age: 71, sex: "Female");
        _bench.Play(Sinus(14));
        Assert.Null(await Act("record"));
        var own = Frames(Fibrillation(11));
        _bench.Play(own);

        var record = Assert.Single(_bench.Told);
        Assert.Equal(("P-1", 71, Sex.Female, "af"), (record.PersonId, record.AgeYears, record.Sex, record.Kind));
        Assert.Equal(own[..EcgWindow.StandardFrames], record.Waveform.Frames);
        Assert.Equal("Flagged", await Outcome());
        Assert.DoesNotContain(_bench.Log, line => line.Contains("P-1"));
    }

    [Fact]
    public async Task An_ecg_with_nothing_to_flag_stays_on_the_device_and_can_be_printed()
    {
        var id = await Screen("P-1", Sinus(10));

        Assert.Equal("Unflagged", await Outcome());
        Assert.Empty(_bench.Told);
        Assert.Contains("mm", await Sheet(id));
    }

    [Fact]
    public async Task Recording_waits_for_good_leads_and_says_which_electrode_is_to_blame()
    {
        await Enter("P-1");
        Assert.Equal("stale", await Act("record"));

        _bench.Play([.. Frames(Sinus(14)).Select(frame => frame.With(ChannelSet.Of(4), default))]);
        Assert.Equal("stale", await Act("record"));
        Assert.Equal("""[{"code":"flat","at":["V3"]}]""", (await Desk())["advice"]!.ToJsonString());

        _bench.Play(Sinus(20));
        _bench.Play(Sinus(0.2), Electrodes.V5);
        Assert.Equal("stale", await Act("record"));
        _bench.Play(Sinus(20));
        Assert.Null(await Act("record"));
    }

    [Fact]
    public async Task An_electrode_that_comes_off_in_the_recording_gives_a_retake_and_clears_nobody()
    {
        await Enter("P-1");
        await Act("record", anyway: true);
        _bench.Play(Sinus(5));
        _bench.Play(Sinus(5), Electrodes.V2);

        Assert.Equal("Retake", await Outcome());
        Assert.Equal("""{"code":"off","at":["V2"]}""", (await Desk())["result"]!["advice"]![0]!.ToJsonString());
    }

    [Fact]
    public async Task A_dangerous_rhythm_is_told_before_recording_and_raises_the_alarm_when_recorded()
    {
        await Enter("P-1");
        _bench.Play(new HeartSegment(Rhythm.VentricularFibrillation, 14));
        Assert.True((bool)(await Desk())["looksUrgent"]!);

        await Act("record", anyway: true);
        _bench.Play(new HeartSegment(Rhythm.VentricularFibrillation, 10));
        Assert.Equal("Urgent", await Outcome());
        Assert.Equal(Urgency.Urgent, Assert.Single(_bench.Told).Urgency);
        Assert.NotNull(_bench.Board.Condition.Urgent);
    }

    [Fact]
    public async Task An_analysis_that_fails_gives_a_retake()
    {
        await _bench.DisposeAsync();
        _bench = new(Settings, _ => throw new InvalidOperationException());
        await Screen("P-1", Sinus(10));

        Assert.Equal("Retake", await Outcome());
    }

    [Fact]
    public async Task A_device_with_limb_leads_alone_gives_a_result_and_says_that_it_is_not_twelve_leads()
    {
        await _bench.DisposeAsync();
        _bench = new(Settings, montage: new(ChannelSet.Limbs, ChannelSet.None));
        await Screen("P-1", Sinus(10));

        Assert.Equal("Unflagged", await Outcome());
        Assert.Equal("few-leads", (string?)(await Desk())["result"]!["advice"]![0]!["code"]);
    }

    [Fact]
    public async Task A_tap_from_a_page_that_shows_an_earlier_step_does_nothing()
    {
        var empty = (string?)(await Desk())["step"];
        await Enter("P-1");
        var first = (string?)(await Desk())["step"];
        var rival = new { step = empty, id = "P-9", ageYears = 30, sex = "Male" };
        Assert.Equal("stale", await _bench.PostAsync("/api/desk/enter", rival));
        await Act("next");
        Assert.Equal("stale", await _bench.PostAsync("/api/desk/enter", rival));
        Swap();
        await Enter("P-2");

        Assert.Equal("stale", await _bench.PostAsync("/api/desk/record", new { step = first, anyway = true }));
        Assert.Equal("stale", await _bench.PostAsync("/api/desk/next", new { step = first }));
        Assert.Equal(("P-2", "Leads"), ((string?)(await Desk())["person"]!["id"], (string?)(await Desk())["stage"]));
    }

    [Fact]
    public async Task Next_person_during_a_recording_drops_it()
    {
        await Enter("P-1");
        await Act("record", anyway: true);
        _bench.Play(Fibrillation(9));
        await Act("next");
        await Enter("P-2");
        _bench.Play(Fibrillation(5));

        Assert.Empty(_bench.Told);
        Assert.Empty((await _bench.GetAsync("/api/screened")).AsArray());
        Assert.Equal("NotMoved", await Doubt());
    }

    [Fact]
    public async Task Nobody_is_recorded_until_every_electrode_has_left_the_person_before()
    {
        await Screen("P-1", Sinus(10));
        await Act("next");
        await Enter("P-2");
        _bench.Play(Sinus(0.3), PageBench.AllOff);
        _bench.Play(Sinus(0.1));
        foreach (var electrode in Enum.GetValues<Electrodes>().Skip(1))
        {
            Assert.Equal("stale", await Act("record", anyway: true));
            _bench.Play(Sinus(1.1), electrode);
        }

        Assert.Null(await Act("record", anyway: true));
    }

    [Fact]
    public async Task Without_lead_off_detection_flat_leads_show_that_the_electrodes_were_moved()
    {
        await Screen("P-1", Sinus(10));
        await Act("next");
        await Enter("P-2");
        _bench.Play(Enumerable.Repeat(Frame.Missing, 7000).ToArray());
        Assert.Equal("NotMoved", await Doubt());

        _bench.Play(new Frame[10_000]);
        Assert.Equal("None", await Doubt());
    }

    [Theory]
    [InlineData(true, "None")]
    [InlineData(false, "NotMoved")]
    public async Task Leads_that_are_all_at_a_rail_were_moved_unless_a_current_says_that_only_RA_was_off(
        bool implant, string doubt)
    {
        await _bench.DisposeAsync();
        _bench = new(Settings with { Implant = implant });
        await Screen("P-1", Sinus(10));
        await Act("next");
        await Enter("P-2");

        _bench.Play([.. Enumerable.Repeat(Frame.Missing, 7000)], Electrodes.RA);

        Assert.Equal(doubt, await Doubt());
    }

    [Fact]
    public async Task A_doubt_is_settled_only_by_the_id_of_the_person_entered()
    {
        await Screen("P-1", Sinus(10));
        await Act("next");
        await Enter("P-2");
        await Act("next");
        await Enter("P-3");

        Assert.Equal("P-1", (string?)(await Desk())["wearer"]);
        Assert.Equal("other-id", await Act("confirm", id: "P-1"));
        Assert.Null(await Act("confirm", id: " p-3"));
        Assert.Null(await Act("record", anyway: true));
    }

    [Fact]
    public async Task Recording_again_after_the_electrodes_were_moved_asks_who_wears_them()
    {
        await Screen("P-1", Sinus(10));
        Swap();
        await Act("again");

        Assert.Equal("Moved", await Doubt());
        Assert.Equal("stale", await Act("record", anyway: true));
    }

    [Fact]
    public async Task A_person_who_is_entered_and_forgotten_is_let_go()
    {
        await Enter("P-1");
        _bench.Board.Tell(16 * 60 * SampleClock.RateHz, new Frame[1], PageBench.AllOff);

        Assert.Equal("Nobody", (string?)(await Desk())["stage"]);
    }

    [Fact]
    public async Task An_id_that_comes_back_with_another_age_is_pointed_out()
    {
        await Screen("P-1", Sinus(10));
        await Act("next");
        await Enter("P-1", age: 20);

        Assert.Equal(50, (int)(await Desk())["namesake"]!["ageYears"]!);
    }

    [Theory]
    [InlineData(" ", 50, "Male", "bad-id")]
    [InlineData("P\u202E12", 50, "Male", "bad-id")]
    [InlineData("P\n1", 50, "Male", "bad-id")]
    [InlineData("P-1", 131, "Male", "bad-age")]
    [InlineData("P-1", null, "Male", "bad-age")]
    [InlineData("P-1", 50, null, "bad-sex")]
    [InlineData("P-1", 50, "7", "bad-sex")]
    public async Task A_mistake_in_the_form_is_named(string id, int? ageYears, string? sex, string problem)
    {
        var step = (string?)(await Desk())["step"];

        Assert.Equal(problem, await _bench.PostAsync("/api/desk/enter", new { step, id, ageYears, sex }));
    }

    [Fact]
    public async Task A_restart_keeps_the_people_their_latest_replies_and_the_doubt_about_the_electrodes()
    {
        var first = await Screen("P-1", Fibrillation(10));
        _bench.Board.TellKept(_bench.Told.Single());
        await Act("next");
        Swap();
        await Screen("P-2", Sinus(10));
        _bench.Board.Update(now => now with { Messages = [new("m1", _bench.Time.GetUtcNow(), "Wait.", first)] });
        _bench.Board.Update(now => now with { Messages = [new("m2", _bench.Time.GetUtcNow(), "Refer.", first)] });
        _bench.Board.Update(now => now with { Messages = [] });
        await Restart();
        _bench.Play(Sinus(1));

        Assert.Equal(["P-2 Unflagged ", "P-1 Flagged Refer."], await Listed());
        Assert.Equal(["P-1 Flagged Refer."], await Listed("?replied=true"));
        Assert.Equal(["P-2 Unflagged "], await Listed("?search=p-2"));
        Assert.Contains("<svg", await Sheet(first));
        Assert.Empty(_bench.Told);
        await Enter("P-3");
        Assert.Equal("NotMoved", await Doubt());
    }

    [Fact]
    public async Task A_record_that_had_not_reached_the_outbox_is_handed_over_after_a_restart()
    {
        var id = await Screen("P-1", Fibrillation(10));
        await Restart();
        _bench.Play(Sinus(1));

        Assert.Equal((id, "P-1"), (_bench.Told.Single().Id, _bench.Told.Single().PersonId));
    }

    [Fact]
    public async Task A_result_from_before_the_time_was_known_is_marked_and_then_dated_right()
    {
        var startedAt = _bench.Time.GetUtcNow().AddSeconds(-10);
        await Screen("P-1", Sinus(10));
        Assert.True((bool)(await Desk())["result"]!["timeUnsure"]!);

        _bench.Time.Advance(TimeSpan.FromHours(2));
        _bench.Board.Update(now => now with { KnownClockOffset = TimeSpan.FromDays(3) });
        var result = (await Desk())["result"]!;
        Assert.Equal((startedAt.AddDays(3), false), ((DateTimeOffset)result["at"]!, (bool)result["timeUnsure"]!));
    }

    [Fact]
    public async Task A_damaged_file_is_named_and_costs_no_other_result()
    {
        await Screen("P-1", Sinus(10));
        await Act("again");
        await Act("record", anyway: true);
        _bench.Play(Fibrillation(10));
        await _bench.DisposeAsync();
        File.WriteAllText(_folder["screening/00000001.json"], "{\"id\":");
        await Restart();

        Assert.Equal(["P-1 Flagged "], await Listed());
        Assert.Contains(Register.Damaged, _bench.Board.Condition.Faults.Keys);
    }

    [Fact]
    public async Task A_disk_that_refuses_is_named_and_the_result_is_saved_when_it_recovers()
    {
        File.WriteAllText(_folder["screening"], "in the way");
        var id = await Screen("P-1", Sinus(10));
        await Listener.Until(() => _bench.Board.Condition.Faults.ContainsKey(Register.NotSaved));
        Assert.Contains("<svg", await Sheet(id));

        File.Delete(_folder["screening"]);
        await Listener.Until(() =>
        {
            _bench.Time.Advance(TimeSpan.FromSeconds(10));
            return _bench.Board.Condition.Faults.IsEmpty;
        });
        Assert.All(Directory.GetFiles(_folder["screening"]), path => Assert.True(
            OperatingSystem.IsWindows() || File.GetUnixFileMode(path) == (UnixFileMode)0b110_000_000));
        await Restart();
        Assert.Equal(["P-1 Unflagged "], await Listed());
    }

    [Fact]
    public async Task The_oldest_results_make_room_unless_their_record_is_not_yet_in_the_outbox()
    {
        await Screen("P-1", Fibrillation(10));
        await Act("next");
        Swap();
        await Screen("P-2", Sinus(10));
        await _bench.DisposeAsync();
        using (var register = new Register(_bench.Board) { Capacity = 1 })
        {
            register.Add(register.Latest("P-2", 1)[0] with { Id = "third", Person = new("P-3", 9, Sex.Male) }, null);
            await register.StopAsync(TestContext.Current.CancellationToken);
        }

        await Restart();
        Assert.Equal(["P-3 Unflagged ", "P-1 Flagged "], await Listed());
    }

    public async ValueTask DisposeAsync()
    {
        await _bench.DisposeAsync();
        _folder.Dispose();
    }

    private async Task<JsonNode> Desk() => (await _bench.GetAsync())["desk"]!;

    private async Task<string?> Doubt() => (string?)(await Desk())["doubt"];

    private async Task<string?> Outcome() => (string?)(await Desk())["result"]!["outcome"];

    private async Task<string?> Act(string action, bool anyway = false, string? id = null) =>
        await _bench.PostAsync($"/api/desk/{action}", new { step = (string?)(await Desk())["step"], anyway, id });

    private async Task Enter(string id, int age = 50, string sex = "Male") => Assert.Null(
        await _bench.PostAsync(
            "/api/desk/enter", new { step = (string?)(await Desk())["step"], id, ageYears = age, sex }));

    private async Task<string> Screen(string id, HeartSegment heart)
    {
        await Enter(id);
        Assert.Null(await Act("record", anyway: true));
        _bench.Play(heart);
        return (string)(await Desk())["result"]!["id"]!;
    }

    private void Swap()
    {
        _bench.Play(Sinus(2), PageBench.AllOff);
        _bench.Play(Sinus(0.1));
    }

    private async Task Restart()
    {
        await _bench.DisposeAsync();
        _bench = new(Settings);
    }

    private async Task<string> Sheet(string id)
    {
        using var client = PageBench.Client(await _bench.Listening);
        return await client.GetStringAsync($"/api/screening.svg?id={id}");
    }

    private async Task<IEnumerable<string>> Listed(string query = "") =>
        (await _bench.GetAsync($"/api/screened{query}")).AsArray().Select(entry =>
            $"{entry!["person"]!["id"]} {entry["outcome"]} {entry["replies"]!.AsArray().SingleOrDefault()?["text"]}");
}
