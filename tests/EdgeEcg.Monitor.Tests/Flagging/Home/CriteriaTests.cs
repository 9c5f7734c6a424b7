using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.Hearts;

namespace EdgeEcg.Monitor.Tests;

/// <summary>Each row of the table in docs/home.md, and what falls short of it.</summary>
public class CriteriaTests
{
    [Theory]
    [InlineData(Rhythm.VentricularFibrillation, null, 15, "vf", 8)]
    [InlineData(Rhythm.VentricularTachycardia, 160, 15, "vt", 10)]
    [InlineData(Rhythm.Asystole, null, 12, "asystole", 10)]
    [InlineData(Rhythm.Sinus, 28, 50, "brady", 40)]
    [InlineData(Rhythm.SupraventricularTachycardia, 190, 45, "tachy", 36)]
    [InlineData(Rhythm.ThirdDegreeBlock, 42, 40, "block", 35)]
    [InlineData(Rhythm.MobitzII, null, 40, "block", 35)]
    public void An_urgent_rhythm_is_sent_at_once_with_the_30_s_before_it_and_what_follows_comes_after(
        Rhythm rhythm, int? bpm, int seconds, string kind, int withinSeconds)
    {
        var worn = Worn.Through(Sinus(50), new(rhythm, seconds) { Bpm = bpm }, Sinus(40));

        var alarm = worn.Records.First(record => record.Urgency == Urgency.Urgent);
        var sequel = worn.Records.Last(record => record.EpisodeId == alarm.EpisodeId);
        var episode = Assert.Single(worn.Episodes, one => one.Id == alarm.EpisodeId);
        Assert.Equal((kind, "abnormal", "critical"), (alarm.Kind, alarm.Verdict, alarm.Findings[0].Severity));
        Assert.InRange(alarm.RaisedSeconds - 50, 3, withinSeconds);
        Assert.InRange(alarm.StartSeconds, 15, 23);
        Assert.Equal(alarm.RaisedSeconds, alarm.EndSeconds, 3);
        Assert.Equal(alarm.EndSeconds, sequel.StartSeconds, 3);
        Assert.Equal(30, sequel.Waveform.Seconds);
        Assert.Equal((kind, true, true), (episode.Kind, episode.Urgent, episode.Sent));
        Assert.InRange((episode.Start - Worn.Began).TotalSeconds, 47, 53);
        Assert.InRange(episode.Seconds, seconds - 5, seconds + 10);
        Assert.Equal(kind, worn.Board.Condition.Urgent?.Kind);
    }

    [Theory]
    [InlineData(Rhythm.VentricularTachycardia, 160, 2, "vt")]
    [InlineData(Rhythm.Asystole, null, 3.2, "pause")]
    [InlineData(Rhythm.Sinus, 36, 50, "brady")]
    [InlineData(Rhythm.SupraventricularTachycardia, 165, 45, "tachy")]
    [InlineData(Rhythm.MobitzI, null, 40, "block")]
    [InlineData(Rhythm.FirstDegreeBlock, null, 80, "block")]
    [InlineData(Rhythm.AtrialFibrillation, 110, 40, "af")]
    [InlineData(Rhythm.AtrialFlutter, 75, 40, "af")]
    [InlineData(Rhythm.Bigeminy, null, 45, "ectopy")]
    [InlineData(Rhythm.PrematureVentricular, null, 200, "ectopy")]
    [InlineData(Rhythm.PrematureAtrial, null, 200, "ectopy")]
    [InlineData(Rhythm.Paced, null, 50, "morphology")]
    public void A_routine_finding_is_sent_once(Rhythm rhythm, int? bpm, double seconds, string kind)
    {
        var worn = Worn.Through(Sinus(40), new(rhythm, seconds) { Bpm = bpm }, Sinus(30));

        Assert.Equal(kind, worn.Sent);
        Assert.Equal("abnormal", worn.Records[0].Verdict);
        Assert.Contains(worn.Episodes, episode => episode.Id == worn.Records[0].EpisodeId && episode.Sent);
        Assert.Null(worn.Board.Condition.Urgent);
    }

    [Theory]
    [InlineData(Rhythm.Asystole, null, 1.5)]
    [InlineData(Rhythm.Sinus, 36, 18)]
    [InlineData(Rhythm.Sinus, 44, 60)]
    [InlineData(Rhythm.Sinus, 115, 60)]
    [InlineData(Rhythm.SupraventricularTachycardia, 190, 15)]
    [InlineData(Rhythm.AtrialFibrillation, 110, 18)]
    [InlineData(Rhythm.Bigeminy, null, 15)]
    public void What_stays_under_its_limit_is_not_sent(Rhythm rhythm, int? bpm, double seconds) =>
        Assert.Empty(Worn.Through(Sinus(40), new(rhythm, seconds) { Bpm = bpm }, Sinus(30)).Sent);

    [Theory]
    [InlineData(Wall.Anterior, 250, Conduction.Normal, "st! st")]
    [InlineData(Wall.Inferior, 150, Conduction.Normal, "st! st")]
    [InlineData(Wall.Lateral, 150, Conduction.Normal, "st! st")]
    [InlineData(Wall.Lateral, -160, Conduction.Normal, "st")]
    [InlineData(Wall.Inferior, 60, Conduction.Normal, "")]
    [InlineData(Wall.Lateral, 400, Conduction.LeftBundleBranchBlock, "morphology st! st")]
    [InlineData(Wall.Anterior, 300, Conduction.RightBundleBranchBlock, "morphology st! st")]
    public void An_st_shift_from_the_baseline_is_sent_after_two_minutes(
        Wall wall, int microvolts, Conduction conduction, string sent)
    {
        var before = Sinus(130) with { Conduction = conduction };

        var worn = Worn.Through(before, before with { DurationS = 160, StWall = wall, StShiftUv = microvolts });

        Assert.Equal(sent, worn.Sent);
        Assert.All(
            worn.Records.Where(one => one.Kind == "st").Take(1), one => Assert.InRange(one.RaisedSeconds, 250, 265));
        Assert.All(
            worn.Episodes.Where(one => one.Kind == "st" && conduction == Conduction.Normal),
            one =>
                Assert.InRange(one.StMicrovolts!.Value / microvolts, 0.6, 1.6));
    }

    [Theory]
    [InlineData(37, "brady! brady brady! brady")]
    [InlineData(32, "brady! brady")]
    public void A_rate_that_eased_and_is_urgent_again_is_sent_again(double easedBpm, string sent)
    {
        var slow = Sinus(70) with { Bpm = 27 };

        var worn = Worn.Through(slow, Sinus(90) with { Bpm = easedBpm }, slow);

        Assert.Equal(sent, worn.Sent);
    }

    [Fact]
    public void An_st_elevation_that_reaches_more_leads_is_sent_again()
    {
        var inferior = Sinus(200) with { StWall = Wall.Inferior, StShiftUv = 300 };
        var frames = Hearts.Frames([Sinus(130), inferior, inferior with { DurationS = 50 }]);
        var anterior = Hearts.Frames([Sinus(330), Sinus(50) with { StWall = Wall.Anterior, StShiftUv = 250 }]);
        for (var i = 330 * SampleClock.RateHz; i < frames.Length; i++)
        {
            frames[i] = frames[i].With(ChannelSet.All - ChannelSet.Limbs, anterior[i]);
        }

        var worn = new Worn().Push(frames).End();

        Assert.Contains(worn.Records, one => one.Kind == "st" && one.Urgency == Urgency.Urgent
            && one.RaisedSeconds > 330 && one.Reasons.Any(reason => reason.Contains("in more leads")));
    }

    [Fact]
    public void An_st_elevation_that_passes_within_a_minute_is_not_sent() =>
        Assert.Empty(Worn.Through(Sinus(130), Sinus(60) with { StShiftUv = 400 }, Sinus(100)).Sent);

    [Fact]
    public void An_injury_pattern_from_the_first_second_is_urgent_since_nothing_shows_it_to_be_old() =>
        Assert.Equal(
            "morphology st! st", Worn.Through(Sinus(300) with { StShiftUv = 450, StWall = Wall.Inferior }).Sent);

    [Fact]
    public void A_new_left_bundle_branch_block_is_a_new_shape_and_no_st_elevation()
    {
        var worn = Worn.Through(Sinus(130), Sinus(300) with { Conduction = Conduction.LeftBundleBranchBlock });

        Assert.Equal("morphology", worn.Sent);
        Assert.Equal("left bundle branch block", worn.Records[0].Findings[0].Name);
    }

    [Fact]
    public void A_rise_of_qtc_is_sent_and_again_when_it_rises_more()
    {
        var worn = Worn.Through(Sinus(130), Sinus(150) with { QtcMs = 485 }, Sinus(200) with { QtcMs = 560 });

        Assert.StartsWith("morphology morphology", worn.Sent);
        Assert.All(worn.Records, record => Assert.Contains("over the wearer's baseline", record.Findings[0].Reason));
    }

    [Fact]
    public void Posture_is_no_finding() => Assert.Empty(Worn.Through(
        Sinus(130), Sinus(150) with { AxisDeg = -40, Gain = 0.7 }, Sinus(150) with { AxisDeg = 105, Gain = 1.5 }).Sent);

    [Fact]
    public void A_loose_electrode_and_lost_samples_are_unreadable_time_and_no_asystole()
    {
        var worn = new Worn().Play(Sinus(30)).Play(Electrodes.RA, Sinus(30));
        var loose = worn.Board.Condition;
        worn.Push([.. Enumerable.Repeat(Frame.Missing, 10_000)]).Play(Sinus(30)).End();

        Assert.Equal((Electrodes.RA, false, 20), (loose.Loose, loose.Worn, loose.UnreadableSeconds));
        Assert.Equal(("", 0), (worn.Sent, worn.Board.Condition.UnreadableSeconds));
        Assert.Equal((110, 60, 60), (worn.Days[0].Seconds, worn.Days[0].WornSeconds, worn.Days[0].ReadableSeconds));
    }

    [Fact]
    public void A_ventricular_beat_after_a_gap_is_no_bigeminy() => Assert.Empty(
        new Worn().Play(Sinus(40)).Play(Electrodes.RA, Sinus(60))
            .Play(new HeartSegment(Rhythm.VentricularTachycardia, 0.4), Sinus(30)).End().Sent);

    [Fact]
    public void The_clinics_limits_replace_the_defaults()
    {
        var worn = new Worn();
        worn.Board.Post(new Order.SetLimits(new Dictionary<string, double> { ["brady_bpm"] = 50, ["af_s"] = 300 }));

        worn.Play(Sinus(60) with { Bpm = 45 }, Fibrillation(90), Sinus(20)).End();

        Assert.Equal(("brady", 50), (worn.Sent, worn.Board.Condition.Limits.BradyBpm));
    }

    [Fact]
    public void The_size_of_the_blocks_changes_no_decision()
    {
        var frames =
            Frames(Sinus(20), new(Rhythm.Asystole, 3.5), Fibrillation(40), new(Rhythm.VentricularTachycardia, 12));
        var (whole, pieces, random) = (new Worn().Push(frames).End(), new Worn(), new Random(5));
        for (var (at, count) = (0, 0); at < frames.Length; at += count)
        {
            pieces.Push(frames.AsSpan(at, count = Math.Min(random.Next(1, 900), frames.Length - at)));
        }

        Assert.StartsWith("pause af vt!", whole.Sent);
        Assert.Equal(Times(whole), Times(pieces.End()));

        static object[] Times(Worn worn) =>
            [.. worn.Records.Select(one => (one.Kind, one.StartSeconds, one.EndSeconds, one.RaisedSeconds))];
    }
}
