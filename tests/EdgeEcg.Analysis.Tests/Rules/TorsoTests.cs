using EdgeEcg.Analysis.Rules;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Rules;

public sealed class TorsoTests
{
    [Theory]
    [InlineData("right axis deviation", 90, false, false)]
    [InlineData("right axis deviation", 106, true, false)]
    [InlineData("right axis deviation", 107, true, true)]
    [InlineData("right axis deviation", -150, true, true)]
    [InlineData("left axis deviation", -19, false, false)]
    [InlineData("left axis deviation", -20, true, true)]
    public void Only_the_right_limit_of_the_axis_moves(string rule, double axis, bool limbs, bool torso) =>
        Assert.Equal((limbs, torso), Met(Axis(axis), rule));

    [Theory]
    [InlineData(120, false)]
    [InlineData(130, true)]
    public void A_posterior_fascicular_block_needs_an_axis_further_right(double axis, bool torso) => Assert.Equal(
        (true, torso),
        Met(
            Axis(axis).Rs("I", 100, 600).In("III", lead => lead with { QMicrovolts = 60 }),
            "left posterior fascicular block"));

    [Fact]
    public void A_tall_R_in_V1_with_a_vertical_axis_is_no_hypertrophy() =>
        Assert.Equal((true, false), Met(Axis(100).Rs("V1", 700, 200), "right ventricular hypertrophy"));

    [Fact]
    public void An_inferior_Q_counts_though_the_torso_has_raised_its_R() =>
        Assert.Equal((false, true), Met(Q("III aVF", 150).Rs("III aVF", 800, 0), "abnormal Q waves"));

    [Fact]
    public void A_lateral_Q_does_not_count_because_the_torso_has_lowered_its_R() =>
        Assert.Equal((true, false), Met(Q("I aVL", 120).Rs("I aVL", 400, 0), "abnormal Q waves"));

    [Fact]
    public void A_lowered_R_in_aVL_hides_no_hypertrophy() =>
        Assert.Equal((false, true), Met(Case.Healthy.Rs("aVL", 900, 0), "left ventricular hypertrophy"));

    [Fact]
    public void A_raised_R_in_aVF_is_no_high_voltage() =>
        Assert.Equal((true, false), Met(Case.Healthy.Rs("aVF", 2200, 0), "left ventricular high voltage"));

    [Fact]
    public void A_healthy_heart_has_the_same_statements() =>
        Assert.Equal(Case.Healthy.Statements, OnTorso(Case.Healthy).Statements);

    [Fact]
    public void Every_reason_about_the_frontal_plane_names_the_torso_and_only_there()
    {
        const Subject Frontal = Subject.Axis | Subject.Fascicle | Subject.LowVoltage | Subject.LeftVoltage
            | Subject.RightVoltage | Subject.Infarct;

        Assert.All(OnTorso(Case.Healthy).Report.Outcomes, outcome => Assert.Equal(
            (outcome.Rule.Name, (outcome.Rule.About & Frontal) != Subject.None),
            (outcome.Rule.Name, outcome.Values.Contains("torso"))));
        Assert.All(Case.Healthy.Report.Outcomes, outcome => Assert.DoesNotContain("torso", outcome.Values));
    }

    private static Case Axis(double degrees) => Case.Healthy.With(all => all with { QrsAxisDegrees = degrees });

    private static Case Q(string leads, double microvolts) =>
        Case.Healthy.In(leads, lead => lead with { QMicrovolts = microvolts, QMs = 34 });

    private static Case OnTorso(Case ecg) => ecg with { Patient = ecg.Patient with { Placement = Placement.Torso } };

    private static (bool?, bool?) Met(Case ecg, string rule) => (ecg[rule].Met, OnTorso(ecg)[rule].Met);
}
