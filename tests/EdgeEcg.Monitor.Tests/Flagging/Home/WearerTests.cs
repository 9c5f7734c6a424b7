using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging.Home;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.Hearts;

namespace EdgeEcg.Monitor.Tests;

/// <summary>The baseline, symptoms and the daily summary.</summary>
public sealed class WearerTests : IDisposable
{
    private static readonly HeartSegment OldBlock = Sinus(50) with { Conduction = Conduction.LeftBundleBranchBlock };

    private readonly TempFolder _state = new();

    [Fact]
    public async Task An_old_block_is_sent_once_and_not_again_after_a_restart()
    {
        var (first, second) = (await RunAsync([OldBlock]), await RunAsync([OldBlock]));

        Assert.Equal(("morphology", ""), (first.Sent, second.Sent));
        Assert.Equal(1, second.Days[0].HeldBack["morphology"]);
        Assert.True(OperatingSystem.IsWindows()
            || File.GetUnixFileMode(_state[BaselineFile.Name]) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }

    [Fact]
    public async Task An_st_shift_that_came_while_the_monitor_was_off_is_seen_against_the_stored_baseline()
    {
        await RunAsync([Sinus(130)]);

        var worn = await RunAsync([Sinus(130) with { StShiftUv = 150, StWall = Wall.Inferior }]);

        Assert.Equal("st! st", worn.Sent);
    }

    [Fact]
    public async Task A_finding_whose_record_never_reached_the_disk_is_sent_again_after_a_restart()
    {
        await RunAsync([OldBlock with { DurationS = 150 }], keeps: false);

        Assert.Equal("morphology", (await RunAsync([OldBlock])).Sent);
    }

    [Fact]
    public async Task Another_person_in_the_settings_starts_afresh()
    {
        await RunAsync([OldBlock]);

        Assert.Equal("morphology", (await RunAsync([OldBlock], new Patient(50, Sex.Female))).Sent);
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("""{"version":1,"wearer":"","baseline":{"worst_sent":{},"beats":{"narrow":null}}}""")]
    [InlineData("""{"version":2,"wearer":"","baseline":{"worst_sent":{},"beats":{}}}""")]
    public async Task A_baseline_that_cannot_be_read_is_said_and_learnt_anew(string content)
    {
        File.WriteAllText(_state[BaselineFile.Name], content);

        var worn = await RunAsync([OldBlock]);

        Assert.Equal("morphology", worn.Sent);
        Assert.Contains("learnt anew", Assert.Single(worn.Warnings));
    }

    [Fact]
    public async Task The_day_so_far_is_sent_after_a_power_cut()
    {
        await RunAsync([Sinus(65)], ends: false);

        var worn = await RunAsync([Sinus(20)]);

        Assert.Equal([50, 20], worn.Days.Select(day => day.Seconds));
    }

    [Fact]
    public void A_new_patient_ends_the_day_forgets_the_baseline_and_gets_none_of_the_last_ones_ecg()
    {
        var worn = new Worn().Play(OldBlock);
        worn.Board.Post(new Order.NewPatient());
        worn.Board.Post(new Order.Symptom());

        worn.Play(OldBlock).End();

        Assert.Equal(["morphology", "morphology", "symptom"], worn.Records.Select(record => record.Kind).Order());
        Assert.All(worn.Records.Skip(1), record => Assert.True(record.StartSeconds >= 50));
        Assert.Equal(2, worn.Days.DistinctBy(day => day.Id).Count());
    }

    [Fact]
    public void A_symptom_sends_the_minute_before_and_the_30_s_after_though_they_are_normal()
    {
        var worn = new Worn().Play(Sinus(90));
        worn.Board.Post(new Order.Symptom());

        var record = Assert.Single(worn.Play(Sinus(40)).End().Records);

        Assert.Equal(("symptom", Urgency.Routine), (record.Kind, record.Urgency));
        Assert.Equal((30, 120), (record.StartSeconds, record.EndSeconds));
    }

    [Fact]
    public void What_the_wearer_says_after_the_press_joins_its_record_and_a_stop_does_not_lose_it()
    {
        var worn = new Worn().Play(Sinus(15));
        worn.Board.Post(new Order.Symptom());
        worn.Play(Sinus(12)).Board.Post(new Order.Symptom("dizzy"));

        var record = Assert.Single(worn.Play(Sinus(5)).End().Records);

        Assert.Equal(("dizzy", 0, 32), (record.Symptom, record.StartSeconds, record.EndSeconds));
    }

    [Fact]
    public void A_symptom_with_the_electrodes_off_is_sent_as_unreadable()
    {
        var worn = new Worn().Play(Electrodes.RA, Sinus(20));
        worn.Board.Post(new Order.Symptom());

        Assert.Equal("unreadable", Assert.Single(worn.End().Records).Verdict);
    }

    [Fact]
    public void The_summary_gives_rates_burden_ectopy_variability_and_the_longest_pause()
    {
        HeartSegment[] script =
        [
            Sinus(60) with { Bpm = 60 }, new(Rhythm.Asystole, 3.2), new(Rhythm.PrematureVentricular, 56.8),
            Fibrillation(60), Sinus(60),
        ];
        var beats = new SyntheticHeart(script).Beats.ToList();

        var day = Assert.Single(Worn.Through(script).Days);

        Assert.Equal((Worn.Began, 240, 240, 240), (day.Start, day.Seconds, day.WornSeconds, day.ReadableSeconds));
        Assert.InRange(day.AfSeconds, 50, 70);
        Assert.InRange(day.Beats, beats.Count - 2, beats.Count + 2);
        Assert.InRange(day.VentricularBeats, 9, 12);
        Assert.Equal(beats.Zip(beats.Skip(1), (a, b) => b.TimeS - a.TimeS).Max(), day.LongestPauseSeconds!.Value, 0.1);
        Assert.InRange(day.SdnnMs!.Value, 55, 85);
        Assert.InRange(day.RmssdMs!.Value, 10, 45);
        Assert.InRange(Assert.Single(day.Hours).FastestBpm!.Value, 115, 145);
        Assert.Equal((1, 1), (day.Sent["af"], day.Sent["pause"]));
    }

    [Fact]
    public void A_day_ends_after_24_hours_with_a_trend_for_each()
    {
        var tally = new DayTally(0, Montage.TwelveLead);
        for (var i = 0; i < 8640; i++)
        {
            tally.Add(
                Examples.Window(i, i < 360 ? Examples.Unreadable : Examples.Normal.At(50 + (i / 360))), new(), false);
        }

        var day = tally.Summary("day", Worn.Began);

        Assert.Equal((86_400, 82_800), (day.Seconds, day.ReadableSeconds));
        Assert.Equal(
            [null, .. Enumerable.Range(51, 23).Select(bpm => (double?)bpm)], day.Hours.Select(hour => hour.MeanBpm));
    }

    public void Dispose() => _state.Dispose();

    private async Task<Worn> RunAsync(
        HeartSegment[] script, Patient patient = default, bool keeps = true, bool ends = true)
    {
        var worn = new Worn(new MonitorSettings { State = _state[""], Patient = patient });
        var file = Assert.Single(BaselineFile.For(worn.Board));
        worn.Board.RecordMade += keeps ? worn.Board.TellKept : null;
        await file.StartAsync(TestContext.Current.CancellationToken);
        worn.Play(script);
        if (ends)
        {
            worn.End();
        }

        await file.StopAsync(TestContext.Current.CancellationToken);
        return worn;
    }
}
