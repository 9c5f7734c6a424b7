using EdgeEcg.Analysis;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests.Monitoring;

/// <summary>From a file, through the emulated chip and the whole monitor, to a real clinic.</summary>
public sealed class MainJobTests : IDisposable
{
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData(null)]
    [InlineData("chapman/JS00001.hea")]
    public async Task Fibrillation_puts_one_record_in_the_clinic_whose_samples_match_the_source(string? real)
    {
        var header = real is null ? _bench.Record(Bench.Fibrillation) : TestData.Find(real);
        await using var clinic = await _bench.StartClinicAsync();

        var run = await _bench.ReplayAsync(header, "--profile", "clinic", "--server", clinic.Address.ToString());

        var cancellation = TestContext.Current.CancellationToken;
        var listed = Assert.Single(await clinic.State.ListRecordsAsync(cancellation).ToListAsync(cancellation));
        Assert.Equal((0, "", listed.Id), (run.Exit, run.Error, Assert.Single(run.Ids)));
        Assert.Empty((await _bench.OutboxAsync("list", "--json")).Ids);
        var record = FlaggedRecordCodec.Decode(await clinic.State.ReadRecordAsync(listed.Id, cancellation));
        using var recording = Recordings.Open(header);
        Assert.Equal(recording.Patient, new Patient(record.AgeYears, record.Sex));
        Assert.NotNull(record.AgeYears);
        var source = new RecordingFrames(recording).ReadToEnd();
        Assert.Equal(source.Length, record.Waveform.Frames.Length);
        foreach (var channel in ChannelSet.All)
        {
            // The record keeps each electrode's steady offset. What is left is the chip's step and the rounding.
            var errors = source.Zip(record.Waveform.Frames, (sent, got) => (double)got[channel] - sent[channel])
                .ToList();
            var offset = errors.Average();
            Assert.InRange(errors.Max(error => Math.Abs(error - offset)), 0, 1.5);
        }
    }

    [Theory]
    [InlineData(null)]
    [InlineData("ludb/149.hea")]
    public async Task Of_a_normal_ecg_the_clinic_gets_no_record(string? real)
    {
        var header = real is null ? _bench.Record(Bench.Sinus) : TestData.Find(real);
        await using var clinic = await _bench.StartClinicAsync();

        var run = await _bench.ReplayAsync(header, "--profile", "clinic", "--server", clinic.Address.ToString());

        Assert.Equal((0, "normal", 1), (run.Exit, (string?)run.Summary["verdict"], (int?)run.Summary["normal"]));
        Assert.Single(run.Lines);
        Assert.Empty((await Bench.RunAsync("clinic", "records", "--state", _bench["clinic"], "--json")).Ids);
        Assert.Empty((await _bench.OutboxAsync("list", "--json")).Ids);
    }

    [Theory]
    [InlineData(500, "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6")]
    [InlineData(100, "I II V1 V2 V3 V4 V5 V6")]
    [InlineData(360, "II V5")]
    [InlineData(128, "III")]
    public Task Analyze_and_the_monitor_agree_at_any_rate_and_on_any_leads(double rateHz, string leads) =>
        AssertAgreeAsync(_bench.Record(
            rateHz,
            [.. leads.Split(' ').Select(name => Leads.Parse(name)!.Value)],
            [Bench.Sinus, Bench.Fibrillation, Bench.Sinus]));

    [Theory]
    [InlineData("chapman")]
    [InlineData("ludb")]
    [InlineData("ptbxl")]
    public async Task Analyze_and_the_monitor_agree_on_real_ecgs(string set)
    {
        foreach (var header in Recordings.Find(TestData.Find(set)).Take(6))
        {
            await AssertAgreeAsync(header);
        }
    }

    private async Task AssertAgreeAsync(string header)
    {
        var analysed = Assert.Single((await Bench.RunAsync("analyze", header, "--json")).Lines);

        var run = await _bench.ReplayAsync(header, "--profile", "clinic");

        Assert.Equal((string?)analysed["verdict"], (string?)run.Summary["verdict"]);
        Assert.Equal((bool?)analysed["retake"], (bool?)run.Summary["retake"]);
        Assert.All(
            Enum.GetValues<Verdict>().Select(CommonOptions.Word),
            verdict => Assert.Equal((int?)analysed["windows"]![verdict], (int?)run.Summary[verdict]));
        Assert.Equal((string?)analysed["verdict"] == "abnormal" ? 1 : 0, run.Ids.Count);
        foreach (var record in run.Ids.Select(_bench.Stored))
        {
            Assert.Equal((double)analysed["p_abnormal"]!, record.PAbnormal!.Value, 0.02);
            Assert.Equal((double?)analysed["heart_rate"] ?? 0, record.Measurements.HeartRateBpm ?? 0, 1.0);

            // The chip's rounding moves a score a little, which may carry a finding across its threshold.
            Assert.All(record.Scores, score => Assert.Equal((double)analysed["scores"]![score.Key]!, score.Value, 0.1));
            Assert.Equal(
                analysed["findings"]!.AsArray().Select(finding => (string)finding!["code"]!).Where(IsBeyondDoubt),
                record.Findings.Select(finding => finding.Code).Where(IsBeyondDoubt));

            bool IsBeyondDoubt(string code) => record.Scores.GetValueOrDefault(code, 1) > 0.8;
        }
    }
}
