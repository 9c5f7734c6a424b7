using System.Runtime.Intrinsics;
using EdgeEcg.Formats.Fhir;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Signals;
using Hl7.Fhir.Model;
using Hl7.Fhir.Serialization;

namespace EdgeEcg.Formats.Tests.Fhir;

public sealed class FhirBundleTests
{
    [Theory]
    [InlineData(0, DiagnosticReport.DiagnosticReportStatus.Preliminary, "")]
    [InlineData(1, DiagnosticReport.DiagnosticReportStatus.Final, "164890007")]
    [InlineData(2, DiagnosticReport.DiagnosticReportStatus.Amended, "426783006")]
    public void The_report_follows_the_reading_and_the_machines_findings_stay_preliminary(
        int readings, DiagnosticReport.DiagnosticReportStatus status, string concluded)
    {
        SignedReading[] signed = [Samples.Reading, Samples.Amendment];

        var bundle = Valid(Samples.Study() with { Readings = signed[..readings], Site = "North", Device = "Unit 7" });

        var report = Assert.Single(All<DiagnosticReport>(bundle));
        var finding = Assert.Single(Coded(bundle, "8601-7"));
        Assert.Equal(status, report.Status);
        Assert.Equal(concluded, string.Concat(report.ConclusionCode.SelectMany(c => c.Coding).Select(c => c.Code)));
        Assert.Equal(readings == 0, report.Conclusion!.Contains("not confirmed by a physician"));
        Assert.Equal(readings > 0, report.Conclusion.Contains("atrial flutter"));
        Assert.Equal(ObservationStatus.Preliminary, finding.Status);
        Assert.Equal("164889003", ((CodeableConcept)finding.Value!).Coding[0].Code);
        Assert.Equal(1 + 5 + 1, report.Result.Count);
        Assert.All(report.Result, result => Assert.Single(bundle.Entry, entry => entry.FullUrl == result.Reference));
        Assert.Equal(405, ((Quantity)Assert.Single(Coded(bundle, "76634-5")).Value!).Value);
        Assert.Empty(Coded(bundle, "8625-6"));
    }

    [Fact]
    public void A_bare_recording_has_each_lead_under_its_code_and_a_missing_sample_as_E()
    {
        var frame = new Frame(Vector256.Create(100f, 300, 1, 2, 3, 4, 5, -6.4f));
        Frame[] frames = [frame, frame.With(ChannelSet.Of(0), Frame.Missing), new(Vector256.Create(1e30f))];

        var bundle = Valid(new EcgStudy { Waveform = new(360, Montage.TwelveLead, frames) });

        var leads = Assert.Single(All<Observation>(bundle)).Component;
        string[] expected =
        [
            "I 131329 100 E U", "II 131330 300 300 U", "III 131389 200 E 0", "aVR 131390 -200 E L",
            "aVL 131391 -50 E U", "aVF 131392 250 E U", "V1 131331 1 1 U", "V2 131332 2 2 U", "V3 131333 3 3 U",
            "V4 131334 4 4 U", "V5 131335 5 5 U", "V6 131336 -6 -6 U",
        ];
        Assert.Equal(expected, leads.Select(c => $"{c.Code.Text} {c.Code.Coding[0].Code} {Sampled(c).Data}"));
        Assert.Equal(1000 / 360.0, (double)Sampled(leads[0]).Period!, 1e-9);
        Assert.Equal((0.001m, "mV"), (Sampled(leads[0]).Factor, Sampled(leads[0]).Origin.Code));
        Assert.Empty(All<DiagnosticReport>(bundle));
    }

    [Fact]
    public void A_heart_rate_meets_the_profile_of_vital_signs_with_or_without_a_date()
    {
        foreach (var study in new[] { Samples.Study(1), Samples.Study(1) with { RecordedAt = null } })
        {
            var outcome = FhirValidator.Offline.Value.Validate(
                Coded(Valid(study), "8867-4").Single(), "http://hl7.org/fhir/StructureDefinition/heartrate");
            Assert.True(outcome.Success, outcome.ToString());
        }
    }

    [Fact]
    public void Five_minutes_with_an_electrode_offset_are_split_to_fit_a_FHIR_string()
    {
        var frames = Enumerable.Repeat(new Frame(Vector256.Create(-300_000f)), 150_000).ToArray();
        var study = new EcgStudy { Waveform = new(500, new(ChannelSet.None, ChannelSet.Of(0)), frames) };

        var parts = Coded(Valid(study with { RecordedAt = Samples.Start }), "131328").ToList();

        Assert.Equal([100_000, 50_000], parts.Select(part => Sampled(part.Component.Single()).Data!.Split(' ').Length));
        Assert.Equal(Samples.Start.AddSeconds(200), ((FhirDateTime)parts[1].Effective!).ToDateTimeOffset(default));
    }

    [Theory]
    [InlineData(" ", null)]
    [InlineData("测试 \"مريض\"\0", "测试 \"مريض\"")]
    [InlineData("![x](y) <b>", "![x](y) <b>")]
    public void Odd_text_leaves_a_valid_bundle(string text, string? name)
    {
        var bundle = Valid(Samples.Study(1) with
        {
            Patient = new() { Name = text, Identifier = text, BirthDate = new(1950, 1, 2) },
            Findings = [new(text, text, text, text)],
            Readings = [new(text, Samples.Start, [new(text, text)], text)],
        });

        Assert.Equal(name, Assert.Single(All<Hl7.Fhir.Model.Patient>(bundle)).Name.SingleOrDefault()?.Text);
        Assert.DoesNotContain(All<Observation>(bundle).SelectMany(o => o.Note), note => note.Text!.Contains("<b>"));
    }

    [Fact]
    public void A_record_keeps_its_ids_when_it_is_read_and_shares_none_with_another()
    {
        static string?[] Ids(EcgStudy study) => [.. Parse(study).Entry.Select(entry => entry.FullUrl)];

        Assert.Equal(Ids(Samples.Study(1)), Ids(Samples.Study(1) with { Readings = [Samples.Reading] }));
        Assert.Empty(Ids(Samples.Study(1)).Intersect(Ids(Samples.Study(1, gain: 2))));
    }

    [Fact]
    public void The_validator_does_refuse_a_bundle_that_breaks_a_rule_of_the_specification()
    {
        var bundle = Parse(Samples.Study(1));

        Coded(bundle, "8867-4").Single().DataAbsentReason = new CodeableConcept { Text = "beside a value" };

        Assert.Contains("obs-6", FhirValidator.Offline.Value.Validate(bundle).ToString());
    }

    private static Bundle Parse(EcgStudy study) =>
        new FhirJsonDeserializer().Deserialize<Bundle>(FhirBundle.ToJson(study));

    private static Bundle Valid(EcgStudy study)
    {
        var bundle = Parse(study);
        var outcome = FhirValidator.Offline.Value.Validate(bundle);
        Assert.True(outcome.Success, outcome.ToString());
        return bundle;
    }

    private static SampledData Sampled(Observation.ComponentComponent lead) => (SampledData)lead.Value!;

    private static IEnumerable<T> All<T>(Bundle bundle) => bundle.Entry.Select(entry => entry.Resource).OfType<T>();

    private static IEnumerable<Observation> Coded(Bundle bundle, string code) =>
        All<Observation>(bundle).Where(observation => observation.Code.Coding[0].Code == code);
}
