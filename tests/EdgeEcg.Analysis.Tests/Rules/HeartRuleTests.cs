using EdgeEcg.Analysis.Quality;
using EdgeEcg.Analysis.Tests.Quality;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Rules;

/// <summary>The rules behind the whole engine, on a synthetic heart.</summary>
public sealed class HeartRuleTests
{
    private static readonly HeartSegment Sinus = new(Rhythm.Sinus, 10);

    [Theory]
    [InlineData(Rhythm.Sinus, "sinus rhythm", Severity.Normal)]
    [InlineData(Rhythm.PrematureAtrial, "premature atrial beats", Severity.Borderline)]
    [InlineData(Rhythm.PrematureVentricular, "premature ventricular beats", Severity.Abnormal)]
    [InlineData(Rhythm.Bigeminy, "premature ventricular beats", Severity.Abnormal)]
    [InlineData(Rhythm.AtrialFibrillation, "atrial fibrillation", Severity.Abnormal)]
    [InlineData(Rhythm.FirstDegreeBlock, "first-degree AV block", Severity.Abnormal)]
    [InlineData(Rhythm.MobitzI, "second-degree AV block, Mobitz I", Severity.Abnormal)]
    [InlineData(Rhythm.MobitzII, "second-degree AV block, Mobitz II", Severity.Critical)]
    [InlineData(Rhythm.ThirdDegreeBlock, "complete AV block", Severity.Critical)]
    [InlineData(Rhythm.VentricularTachycardia, "ventricular tachycardia", Severity.Critical)]
    [InlineData(Rhythm.VentricularFibrillation, "ventricular fibrillation", Severity.Critical)]
    [InlineData(Rhythm.Asystole, "asystole or pause", Severity.Critical)]
    [InlineData(Rhythm.Paced, "paced rhythm", Severity.Abnormal)]
    public void A_rhythm_is_named_from_twelve_leads_and_from_one_unnamed_channel(
        Rhythm rhythm, string name, Severity severity)
    {
        foreach (var montage in (Montage[])[Montage.TwelveLead, new(ChannelSet.None, ChannelSet.Of(1))])
        {
            var assessment = Assess(new(rhythm, 10), montage);
            Assert.Contains((name, severity), assessment.Findings.Select(finding => (finding.Name, finding.Severity)));
            Assert.Equal(severity == Severity.Critical, IsCritical(assessment));
        }
    }

    [Theory]
    [InlineData(Rhythm.AtrialFlutter, 75, "atrial flutter")]
    [InlineData(Rhythm.SupraventricularTachycardia, 170, "supraventricular tachycardia")]
    [InlineData(Rhythm.Sinus, 125, "sinus tachycardia")]
    [InlineData(Rhythm.Sinus, 36, "sinus bradycardia")]
    public void An_abnormal_rhythm_is_flagged_without_alarm(Rhythm rhythm, double bpm, string name)
    {
        var assessment = Assess(new(rhythm, 10) { Bpm = bpm });
        Assert.Equal(
            (Verdict.Abnormal, name, false), (assessment.Verdict, assessment.Findings[0].Name, IsCritical(assessment)));
    }

    [Theory]
    [InlineData(Conduction.LeftBundleBranchBlock, "left bundle branch block")]
    [InlineData(Conduction.RightBundleBranchBlock, "right bundle branch block")]
    [InlineData(Conduction.PreExcitation, "ventricular pre-excitation")]
    public void A_wide_conducted_beat_is_named_and_raises_no_alarm(Conduction conduction, string name)
    {
        var assessment = Assess(Sinus with { Conduction = conduction });
        Assert.Contains(name, assessment.Findings.Select(finding => finding.Name));
        Assert.False(IsCritical(assessment));
    }

    [Theory]
    [InlineData(Wall.Anterior, 400)]
    [InlineData(Wall.Inferior, 200)]
    [InlineData(Wall.Lateral, 250)]
    public void An_injured_wall_is_critical(Wall wall, double microvolts) => Assert.Contains(
        Assess(Sinus with { StWall = wall, StShiftUv = microvolts }).Findings,
        finding => finding is { Name: "ST elevation", Severity: Severity.Critical });

    [Fact]
    public void A_very_long_QT_is_critical() => Assert.Contains(
        Assess(Sinus with { QtcMs = 550 }).Findings,
        finding => finding is { Name: "prolonged QT interval", Severity: Severity.Critical });

    [Theory]
    [InlineData(RuleSet.Default, Verdict.Normal)]
    [InlineData(RuleSet.JinDong, Verdict.Abnormal)]
    [InlineData(RuleSet.JinDongWithoutJ4, Verdict.Abnormal)]
    public void A_resting_rate_of_55_is_abnormal_only_to_Jin_and_Dong(RuleSet rules, Verdict verdict) =>
        Assert.Equal(verdict, Assess(Sinus with { Bpm = 55 }, rules: rules).Verdict);

    [Fact]
    public void Swapped_arms_without_chest_leads_give_no_diagnosis()
    {
        var (assessor, assessments) = (new Assessor(new()), new List<Assessment>());
        var cutter = new WindowCutter(
            new(ChannelSet.Limbs, ChannelSet.None), Patient.Unknown, w => assessments.Add(assessor.Assess(w)));
        cutter.Push(Trial.Sinus().SwapArms());
        cutter.Complete();

        var assessment = Assert.Single(assessments);
        Assert.Equal((Verdict.Unreadable, LimbSwap.Arms), (assessment.Verdict, assessment.Quality.Swap));
    }

    private static bool IsCritical(Assessment assessment) =>
        assessment.Findings.Any(f => f.Severity == Severity.Critical);

    private static Assessment Assess(HeartSegment segment, Montage? montage = null, RuleSet rules = RuleSet.Default)
    {
        var (assessor, assessments) = (new Assessor(new() { Rules = rules }), new List<Assessment>());
        var cutter = new WindowCutter(
            montage ?? Montage.TwelveLead, Patient.Unknown, window => assessments.Add(assessor.Assess(window)));
        new SyntheticHeart(segment).Feed(block => cutter.Push(block));
        cutter.Complete();
        return Assert.Single(assessments);
    }
}
