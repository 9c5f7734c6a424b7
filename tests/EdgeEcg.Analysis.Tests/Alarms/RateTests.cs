using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Devices.Emulation;
using static EdgeEcg.Analysis.Tests.Alarms.Bedside;

namespace EdgeEcg.Analysis.Tests.Alarms;

public class RateTests
{
    [Theory]
    [InlineData(8, Rhythm.Sinus, 37, false)]
    [InlineData(1, Rhythm.Sinus, 28, true)]
    [InlineData(8, Rhythm.Sinus, 30, true)]
    [InlineData(8, Rhythm.ThirdDegreeBlock, 35, false)]
    [InlineData(8, Rhythm.ThirdDegreeBlock, 25, true)]
    [InlineData(1, Rhythm.ThirdDegreeBlock, 25, true)]
    public void A_slow_rate_is_raised_after_thirty_seconds(int leads, Rhythm rhythm, double bpm, bool urgent)
    {
        var told = Of(Sinus(15), new(rhythm, 50) { Bpm = bpm }, Sinus(12)).On(leads).Episode(AlarmRhythm.Brady);

        Assert.Equal(urgent, told.Exists(one => one.Notice.Urgent));
        Assert.InRange(told.First(one => one.Notice.Urgent == urgent).AtS, 44, 52);
        Assert.InRange(told[0].StartS, 14, 17.5);
        Assert.InRange(told[^1].EndS, 62, 66);
        Assert.InRange(told[^1].Notice.Bpm!.Value, bpm - 2, bpm + 2);
    }

    [Theory]
    [InlineData(8, Rhythm.SupraventricularTachycardia, 160, false)]
    [InlineData(8, Rhythm.SupraventricularTachycardia, 180, true)]
    [InlineData(1, Rhythm.SupraventricularTachycardia, 190, true)]
    [InlineData(8, Rhythm.SupraventricularTachycardia, 230, true)]
    [InlineData(8, Rhythm.AtrialFlutter, 155, false)]
    [InlineData(8, Rhythm.AtrialFibrillation, 165, false)]
    public void A_fast_rate_is_raised_after_thirty_seconds(int leads, Rhythm rhythm, double bpm, bool urgent)
    {
        var told = Of(Sinus(15), new(rhythm, 45) { Bpm = bpm }, Sinus(12)).On(leads).Episode(AlarmRhythm.Tachy);

        Assert.Equal(urgent, told.Exists(one => one.Notice.Urgent));
        Assert.InRange(told.First(one => one.Notice.Urgent == urgent).AtS, 44, 52);
        Assert.InRange(told[^1].Notice.Bpm!.Value, bpm - 6, bpm + 6);
        Assert.DoesNotContain(told, one => one.Notice.IsExercise);
    }

    [Fact]
    public void Rates_inside_the_limits_or_too_brief_are_nothing() =>
        Of(Sinus(40, 42), Sinus(24, 28), Sinus(10), Sinus(40, 146), Sinus(10), Sinus(26, 190), Sinus(10))
            .RaisesNothing();

    [Theory]
    [InlineData(8, 0)]
    [InlineData(1, 0)]
    [InlineData(8, 150)]
    public void Sinus_rhythm_that_rose_with_exercise_is_told_as_such(int leads, double motionUv)
    {
        var noise = new Noise { MuscleUv = 25, MotionUv = motionUv };

        var told = Of([.. Exercise(165, 45).Select(segment => segment with { Noise = noise })]).On(leads)
            .Episode(AlarmRhythm.Tachy);

        Assert.All(told, one => Assert.True(one.Notice is { IsExercise: true, Urgent: false }));
    }

    [Fact]
    public void A_step_of_a_quarter_is_no_exercise()
    {
        var told = Of([.. Exercise(125, 20), new(Rhythm.SupraventricularTachycardia, 45) { Bpm = 160 }])
            .Episode(AlarmRhythm.Tachy);

        Assert.All(told, one => Assert.False(one.Notice.IsExercise));
    }

    [Theory]
    [InlineData(AtrialPattern.Silent, false)]
    [InlineData(AtrialPattern.Unknown, true)]
    internal void A_rate_that_warms_up_is_exercise_unless_it_was_seen_to_lack_p_waves(AtrialPattern seen, bool excused)
    {
        var (watch, judged) = (new ExerciseWatch(), false);

        for (var bpm = 70; bpm <= 165; bpm++)
        {
            watch.Add(60 * SampleClock.RateHz / bpm);
            watch.Observe(new() { HeartRateBpm = bpm, Atrial = new() { Pattern = seen } });
            judged = watch.Judge(readable: true, walkingInSinus: false, AlarmLimits.Default);
        }

        Assert.Equal(excused, judged);
    }

    [Fact]
    public void Exercise_does_not_excuse_the_urgent_rate()
    {
        var last = Of(Exercise(190, 40)).Episode(AlarmRhythm.Tachy)[^1].Notice;

        Assert.True(last is { Urgent: true, IsExercise: false });
    }

    [Fact]
    public void A_tachycardia_that_starts_at_once_during_exercise_is_not_excused()
    {
        var patient = Of([.. Exercise(120, 10), new(Rhythm.SupraventricularTachycardia, 40) { Bpm = 172 }]);

        var told = (patient with { Moving = true }).Episode(AlarmRhythm.Tachy);

        Assert.DoesNotContain(told, one => one.Notice.IsExercise);
    }

    [Fact]
    public void A_rate_that_worsens_is_the_same_episode_and_turns_urgent()
    {
        var told = Of(Sinus(10), Sinus(40, 36), Sinus(40, 26)).Episode(AlarmRhythm.Brady);

        Assert.False(told[0].Notice.Urgent);
        Assert.InRange(told.First(one => one.Notice.Urgent).AtS, 78, 86);
    }

    [Fact]
    public void Each_rate_and_time_is_a_setting()
    {
        var (slow, fast, limits) = (Of(Sinus(20, 45)), Of(Sinus(20, 135)), AlarmLimits.Default);
        (slow, fast) = (
            slow with { Limits = limits with { BradyBpm = 50, BradySeconds = 10 } },
            fast with { Limits = limits with { TachyBpm = 120, TachySeconds = 10 } });

        Assert.False(slow.Episode(AlarmRhythm.Brady)[^1].Notice.Urgent);
        Assert.False(fast.Episode(AlarmRhythm.Tachy)[^1].Notice.Urgent);
        slow = slow with { Limits = slow.Limits with { BradyUrgentBpm = 48 } };
        fast = fast with { Limits = fast.Limits with { TachyUrgentBpm = 130 } };
        Assert.True(slow.Episode(AlarmRhythm.Brady)[^1].Notice.Urgent);
        Assert.True(fast.Episode(AlarmRhythm.Tachy)[^1].Notice.Urgent);
    }
}
