using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Analysis.Rules;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Tests.Rules.Case;

namespace EdgeEcg.Analysis.Tests.Rules;

/// <summary>Dangers that look harmless, and harmless things that look dangerous.</summary>
public sealed class MimicTests
{
    private static readonly Case NoP = Healthy.WithoutP(AtrialPattern.Unknown);

    [Theory]
    [InlineData(2100, "sinus pause")]
    [InlineData(3200, "asystole or pause")]
    public void A_pause_is_stated_once_and_is_no_sinus_arrhythmia(int pauseMs, string name) => Assert.Equal(
        [name],
        Healthy.Beating("N", 700, 700, pauseMs, 700, 700, 700, 700, 700, 700, 700, 700, 700).Statements
            .Except(["sinus rhythm"]));

    [Fact]
    public void A_long_interval_in_atrial_fibrillation_is_no_sinus_pause() => Assert.Equal(
        ["atrial fibrillation"],
        Healthy.WithoutP(AtrialPattern.Fibrillation).Beating("N", 600, 910, 700, 2200, 640, 820).Statements);

    [Fact]
    public void Beats_that_a_fault_may_have_hidden_are_neither_block_nor_pause()
    {
        var noisy = Healthy.Quality with { Faults = [.. Enumerable.Repeat(LeadFaults.Muscle, Frame.Channels)] };
        var broken = Healthy.Quality with { Quiet = ChannelSet.None };

        Assert.Null((Healthy.Beating("N", 800, 800, 2400, 800) with { Quality = noisy })["sinus pause"].Met);
        Assert.False((Healthy.Conducting(170, 174, 168, null) with { Quality = broken }).Report.IsCritical);
    }

    [Fact]
    public void P_waves_taken_for_beats_are_a_standstill()
    {
        var report = NoP.Rs("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6", 120, 0).With(m => m with { QrsMs = 150 }).Report;
        var finding = Assert.Single(report.Findings);
        Assert.Equal(("asystole or pause", Severity.Critical), (finding.Name, finding.Severity));
    }

    [Fact]
    public void Small_narrow_complexes_are_no_standstill() =>
        Assert.False(NoP.Rs("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6", 120, 0).Report.IsCritical);

    [Fact]
    public void Ventricular_beats_too_fast_to_be_bounded_are_ventricular_tachycardia() =>
        Assert.Equal(["ventricular tachycardia"], NoP.Beating("V", 240).Statements);

    [Fact]
    public void A_steady_extreme_rate_is_critical_though_no_beat_could_be_measured() =>
        Assert.True((Healthy with { Measured = Measurements.None }).Beating("Q", 250).Report.IsCritical);

    [Theory]
    [InlineData(1.0, true)]
    [InlineData(0.2, false)]
    public void A_rate_that_T_waves_doubled_is_not_critical(double likenessOfEveryOther, bool critical) => Assert.Equal(
        critical, Matched(NoP.Beating("N", 240, 340), i => i % 2 == 0 ? 1 : likenessOfEveryOther).Report.IsCritical);

    [Fact]
    public void Conducted_beats_that_were_classed_as_ventricular_are_not_premature() =>
        Assert.Equal(["sinus rhythm"], Matched(Healthy.Beating("VVVN", 800), _ => 1).Statements);

    [Fact]
    public void Motion_and_unlike_beats_are_not_atrial_fibrillation()
    {
        var uneven = NoP.Beating("N", 600, 910, 700, 1050, 640, 820);
        var shaken = Healthy.Quality with { Faults = [.. Enumerable.Repeat(LeadFaults.Motion, Frame.Channels)] };

        Assert.Equal(["atrial fibrillation"], uneven.Statements);
        Assert.Equal(["irregular rhythm"], (uneven with { Quality = shaken }).Statements);
        Assert.Equal(["irregular rhythm"], uneven.With(m => new() { HeartRateBpm = m.HeartRateBpm }).Statements);
    }

    [Fact]
    public void A_QT_that_a_U_wave_lengthened_raises_no_alarm() => Assert.Equal(
        Severity.Abnormal,
        Healthy.With(m => m with { QtMs = 520, QtcMs = 560, TangentQtMs = 400 })["prolonged QT interval"].Severity);

    [Fact]
    public void The_slow_rate_of_a_block_makes_no_short_QT() =>
        Assert.Null(Healthy.Conducting(180, null).With(m => m with { QtcMs = 320 })["short QT interval"].Met);

    [Theory]
    [InlineData(-60, Severity.Critical)]
    [InlineData(-250, Severity.Abnormal)]
    public void ST_depression_is_critical_when_deepest_in_V2_and_V3(double inV5AndV6, Severity severity) =>
        Assert.Equal(severity, Healthy.St("V2 V3 V4", -180).St("V5 V6", inV5AndV6)["ST depression"].Severity);

    [Fact]
    public void ST_elevation_after_an_infarcts_Q_waves_is_not_excused_by_their_depth() => Assert.True(
        Healthy.Rs("III aVF", 100, 0).In("III aVF", lead => lead with { QMicrovolts = 1100, QMs = 60 })
            .St("III aVF", 130).Report.IsCritical);

    [Fact]
    public void Elevation_after_a_wide_QRS_is_no_early_repolarization() =>
        Assert.Contains("ST elevation", Healthy.RightBundleBlock().St("V4 V5", 120).T("V4 V5", 700).Statements);

    [Theory]
    [InlineData(400, RuleState.Fired)]
    [InlineData(150, RuleState.Abstained)]
    internal void Marked_ST_elevation_in_the_only_lead_is_stated_without_alarm(double microvolts, RuleState state)
    {
        var outcome = Healthy.St("II", microvolts).With(m => m with { Leads = [m[Lead.II]!] })["ST elevation"];
        Assert.Equal((state, Severity.Abnormal), (outcome.State, outcome.Severity));
    }

    private static Case Matched(Case ecg, Func<int, double> likeness) => ecg.With(m => m with
    {
        AverageBeat = new()
        {
            Frames = new Frame[1],
            Anchor = 0,
            BeatsAveraged = ecg.Beats.Count,
            Beats = [.. ecg.Beats.Select((beat, i) => new BeatMatch(beat.Sample, beat.Sample, likeness(i)))],
        },
    });
}
