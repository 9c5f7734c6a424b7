using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Flagging.Home;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.Examples;

namespace EdgeEcg.Monitor.Tests;

/// <summary>What is sent again, and what is only counted.</summary>
public class RepeatTests
{
    private readonly HomePolicy _policy = new(Montage.TwelveLead, AlarmLimits.Default);
    private readonly List<Flag> _flags = [];
    private readonly List<Episode> _episodes = [];
    private long _now;

    [Fact]
    public void A_run_is_sent_again_only_when_longer_or_faster_and_the_rest_are_counted_with_their_reason()
    {
        (int Beats, int Bpm)[] runs = [(3, 140), (4, 150), (3, 130), (7, 140), (8, 150), (3, 185), (7, 190)];

        foreach (var (i, (beats, bpm)) in runs.Index())
        {
            Tell(Notice(AlarmRhythm.Vt, 100 * (i + 1), 2, over: true) with { Beats = beats, Bpm = bpm });
        }

        Note(_policy.Complete(Stretch.Frames(900)));
        Assert.Equal([true, false, false, true, false, true, false], _episodes.Select(episode => episode.Sent));
        Assert.Equal([1, 4, 6], _flags.Select(flag => flag.Episode));
        Assert.Contains("longer", _flags[1].Reason);
        Assert.Contains("faster", _flags[2].Reason);
        Assert.Contains("no worse than one that was sent", _episodes[1].Reason);
        Assert.Equal((4, 3), (_policy.Day.HeldBack[Kinds.Vt], _policy.Day.Sent[Kinds.Vt]));
    }

    [Fact]
    public void A_rate_that_creeps_down_is_measured_against_the_slowest_sent_and_then_becomes_urgent()
    {
        int[] rates = [39, 38, 36, 34, 33, 30, 29, 28, 25];

        foreach (var (i, bpm) in rates.Index())
        {
            Tell(Notice(AlarmRhythm.Brady, 100, 30 + (60 * i), urgent: bpm <= 30) with { Bpm = bpm });
        }

        Note(_policy.Complete(Stretch.Frames(610)));
        var sent = _flags.Where(flag => !flag.Reason.Contains("followed")).ToList();
        Assert.Equal([39, 34, 30, 25], sent.Select(flag => flag.Evidence.Assessment.Measurements.HeartRateBpm));
        Assert.Equal(
            [Urgency.Routine, Urgency.Routine, Urgency.Urgent, Urgency.Urgent], sent.Select(flag => flag.Urgency));
        var episode = Assert.Single(_episodes);
        Assert.Equal((25, 39, true), (episode.SlowestBpm, episode.FastestBpm, episode.Urgent));
    }

    [Fact]
    public void An_hour_of_an_urgent_rhythm_sends_its_onset_its_sequel_and_its_account()
    {
        for (var seconds = 6; seconds <= 3600; seconds++)
        {
            Tell(Notice(AlarmRhythm.Vt, 100, seconds, urgent: true, over: seconds == 3600) with { Bpm = 150 });
        }

        Assert.Equal([Seconds(70, 106), Seconds(106, 136)], _flags.Select(flag => flag.Stretch));
        Assert.Equal(Seconds(100, 3700), Assert.Single(_episodes).Stretch);
    }

    [Fact]
    public void However_many_came_before_each_urgent_episode_is_sent_at_once_and_fits_the_tape()
    {
        var (random, start) = (new Random(3), 0.0);
        for (var i = 0; i < 500; i++)
        {
            var (rhythm, urgent) = ((AlarmRhythm)random.Next(6), random.Next(2) == 0);
            var (notice, before) =
                (Notice(rhythm, start, random.Next(4, 200), urgent) with { Bpm = 100 }, _flags.Count);

            Tell(notice);
            var atOnce = _flags.Skip(before).Count(flag => flag.Urgency == Urgency.Urgent);
            Tell(notice with { IsOver = true });

            Assert.Equal(urgent ? 1 : 0, atOnce);
            start = new Stretch(0, notice.End).Seconds + random.Next(0, 40);
        }

        Assert.Equal(500, _episodes.Count);
        Assert.All(_flags, flag => Assert.InRange(flag.Stretch.Length, 1, Tape.LongestFrames));
        Assert.All(
            _flags, flag => Assert.InRange(flag.Evidence.Stretch.Start, flag.Stretch.Start, flag.Stretch.End - 1));
    }

    [Fact]
    public void Exercise_is_counted_and_not_sent()
    {
        var notice = Notice(AlarmRhythm.Tachy, 100, 300) with { Bpm = 165, IsExercise = true };

        var decision = Tell(notice);
        Tell(notice with { IsOver = true });

        Assert.Contains("exercise", decision.WhyNot);
        Assert.Equal((0, 0, 1), (_flags.Count, _episodes.Count, _policy.Day.HeldBack[HomePolicy.Exercise]));
    }

    [Fact]
    public void Each_window_that_sends_nothing_says_why_and_the_abnormal_ones_are_counted()
    {
        var reasons =
            new[] { Normal, Unreadable, Abnormal(Lbbb) }.Select((one, i) => _policy.Observe(Window(i, one)).WhyNot);

        Assert.Equal(3, reasons.OfType<string>().Distinct().Count());
        Assert.Equal(1, _policy.Day.HeldBack[HomePolicy.AbnormalWindows]);
    }

    private static RhythmNotice Notice(
        AlarmRhythm rhythm, double start, double seconds, bool urgent = false, bool over = false) =>
        new(rhythm, urgent, Stretch.Frames(start), Stretch.Frames(start + seconds), over, "a reason");

    private Decision Tell(RhythmNotice notice)
    {
        while (_now < notice.End)
        {
            Note(_policy.Reach(_now += Stretch.Frames(1)));
        }

        return Note(_policy.Observe(notice));
    }

    private Decision Note(Decision decision)
    {
        _flags.AddRange(decision.Flags);
        _episodes.AddRange(decision.Ended);
        return decision;
    }
}
