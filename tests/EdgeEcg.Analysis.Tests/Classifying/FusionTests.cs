using EdgeEcg.Analysis.Classifying;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Classifying;

/// <summary>
/// What becomes of a network's opinion beside the rules, with networks that say what a test tells them.
/// </summary>
public class FusionTests
{
    private const string Sinus = "426783006", Af = "164889003", LongPr = "270492004";

    private static readonly HeartSegment Healthy = new(Rhythm.Sinus, 10);

    private static readonly Dictionary<string, HeartSegment> Dangers = new()
    {
        ["ST elevation"] = Healthy with { StShiftUv = 400, StWall = Wall.Inferior },
        ["complete AV block"] = new(Rhythm.ThirdDegreeBlock, 10),
        ["prolonged QT interval"] = Healthy with { QtcMs = 560 },
        ["ventricular fibrillation"] = new(Rhythm.VentricularFibrillation, 10),
    };

    public static TheoryData<string> DangerNames => [.. Dangers.Keys];

    [Theory]
    [MemberData(nameof(DangerNames))]
    public void A_critical_rule_flags_whatever_the_network_says(string name)
    {
        foreach (var rules in Enum.GetValues<RuleSet>())
        {
            var assessment = Assess(Dangers[name], new Told(0, (Sinus, 1), ("111975006", 0)), rules);

            Assert.Equal(Verdict.Abnormal, assessment.Verdict);
            Assert.Contains(
                assessment.Findings, finding => finding.Name == name && finding.Severity == Severity.Critical);
        }
    }

    [Fact]
    public void A_rhythm_that_the_network_was_never_taught_flags_too() =>
        Assert.Equal(Verdict.Abnormal, Assess(new(Rhythm.MobitzI, 10), new Told(0, (Sinus, 1))).Verdict);

    [Fact]
    public void Two_to_one_block_is_not_passed_off_as_sinus_bradycardia()
    {
        var findings = Assess(new(Rhythm.MobitzII, 10) { Every = 2 }, new Told(0, ("426177001", 1))).Findings;

        Assert.Contains(findings, finding => finding.Name.Contains("AV block", StringComparison.Ordinal));
    }

    [Fact]
    public void No_premature_beat_is_stated_where_no_beat_is_early() =>
        Assert.DoesNotContain(Assess(Healthy, new Told(0, ("427172004", 0.9))).Findings, f => f.Code == "427172004");

    [Theory]
    [InlineData(0.3, Verdict.Normal)]
    [InlineData(0.6, Verdict.Abnormal)]
    public void On_one_lead_the_network_must_think_disease_more_likely_than_not(double pAbnormal, Verdict expected)
    {
        var assessment = Assess(Healthy, new Told(pAbnormal, (LongPr, 0.8)), leads: ChannelSet.Of(1));

        Assert.Equal((expected, true), (assessment.Verdict, assessment.Quality.Retake));
        Assert.DoesNotContain(assessment.Findings, finding => finding.Code == LongPr);
    }

    [Theory]
    [InlineData("39732003")]
    [InlineData("47665007")]
    [InlineData("445118002")]
    public void One_lead_has_no_axis_whatever_the_network_says(string code) => Assert.DoesNotContain(
        Assess(Healthy, new Told(0.9, (code, 0.9)), leads: ChannelSet.Of(0)).Findings, finding => finding.Code == code);

    [Fact]
    public void A_finding_that_only_the_network_makes_shows_the_values_against_it()
    {
        var finding = Assess(Healthy, new Told(0.9, (LongPr, 0.8))).Findings.Single(f => f.Code == LongPr);

        Assert.Matches(@"^network 0\.80, though its rule is not met: .*PR 1\d\d ms", finding.Reason);
    }

    [Fact]
    public void A_rule_that_is_met_lowers_the_networks_threshold()
    {
        var network = new Told(0, (LongPr, 0.2));

        Assert.DoesNotContain(Assess(Healthy, network).Findings, finding => finding.Code == LongPr);
        Assert.Contains(Assess(new(Rhythm.FirstDegreeBlock, 10), network).Findings, finding => finding.Code == LongPr);
    }

    [Fact]
    public void Of_two_rhythms_one_is_stated_and_no_PR_beside_fibrillation()
    {
        var findings =
            Assess(new(Rhythm.AtrialFibrillation, 10), new Told(1, (Sinus, 0.6), (Af, 0.9), (LongPr, 0.7))).Findings;

        Assert.Equal([Af], findings.Select(finding => finding.Code).Intersect([Sinus, Af, LongPr]));
    }

    [Theory]
    [InlineData(null, Verdict.Normal)]
    [InlineData(0.99, Verdict.Abnormal)]
    public void A_higher_sensitivity_flags_a_doubtful_window(double? sensitivity, Verdict expected) =>
        Assert.Equal(expected, Assess(Healthy, new Told(0.05), sensitivity: sensitivity).Verdict);

    [Fact]
    public void A_network_that_gives_no_number_clears_nothing()
    {
        var assessment =
            Assess(new(Rhythm.Sinus, 10) { Conduction = Conduction.LeftBundleBranchBlock }, new Told(double.NaN));

        Assert.Equal((Verdict.Abnormal, Assessor.RulesOnly), (assessment.Verdict, assessment.Model));
    }

    [Theory]
    [InlineData(Placement.Limbs, 98, true)]
    [InlineData(Placement.Torso, 98, false)]
    [InlineData(Placement.Torso, 125, true)]
    public void On_the_torso_the_network_states_a_right_axis_only_beyond_the_torsos_limit(
        Placement placement, double axis, bool stated)
    {
        const string RightAxis = "47665007";

        var assessment = Assess(Healthy with { AxisDeg = axis }, new Told(0, (RightAxis, 0.9)), placement: placement);

        Assert.Equal(stated, assessment.Findings.Any(finding => finding.Code == RightAxis));
        Assert.Equal(placement == Placement.Torso, assessment.Reasons.Any(reason => reason.Contains("Mason-Likar")));
    }

    private static Assessment Assess(
        HeartSegment heart,
        Told network,
        RuleSet rules = default,
        double? sensitivity = null,
        ChannelSet? leads = null,
        Placement placement = default)
    {
        var assessor =
            new Assessor(new AssessorOptions { Classifier = network, Rules = rules, Sensitivity = sensitivity });
        Assessment? assessment = null;
        var source = FrameSources.FromMemory(
            new SyntheticHeart(heart).ReadToEnd(), SampleClock.RateHz,
                new Montage(leads ?? ChannelSet.All, ChannelSet.None));
        var patient = new Patient(55, Sex.Male) { Placement = placement };
        WindowCutter.Run(source, patient, window => assessment = assessor.Assess(window));
        return assessment!;
    }

    private sealed class Told(double pAbnormal, params (string Code, double Score)[] scores) : IEcgClassifier
    {
        public string Id => "told";

        public RuleSet Rules => RuleSet.Catalogue;

        public double? FindingThreshold(string code, bool ruleIsMet) => ruleIsMet ? 0.1 : 0.5;

        public double AbnormalThreshold(double? sensitivity) => 2 * (1 - (sensitivity ?? 0.95));

        public Classification Classify(Examination examination) => new(pAbnormal, scores.ToDictionary());
    }
}
