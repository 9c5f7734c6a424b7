using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Analysis.Rules;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Rules;

/// <summary>A constructed examination: a healthy man of 55 in sinus rhythm at 75, until a test changes it.</summary>
internal sealed record Case
{
    private static readonly Frame[] Frames = new Frame[EcgWindow.StandardFrames];

    // R, S and T of each lead, in µV.
    private static readonly (double R, double S, double T)[] Waves =
    [
        (700, 50, 250), (1000, 80, 300), (400, 100, 60), (60, 850, -270), (300, 100, 100), (700, 80, 180),
        (150, 800, 50), (400, 1200, 500), (800, 700, 500), (1400, 400, 450), (1400, 200, 350), (1100, 50, 280),
    ];

    public static Case Healthy { get; } = new();

    public Patient Patient { get; init; } = new(55, Sex.Male);

    public QualityReport Quality { get; init; } = new(ChannelSet.All, true, false, []) { Quiet = ChannelSet.All };

    public IReadOnlyList<Beat> Beats { get; init; } = Spaced("N", [800]);

    public Measurements Measured { get; init; } = new()
    {
        HeartRateBpm = 75,
        PDurationMs = 100,
        PrMs = 160,
        QrsMs = 92,
        QtMs = 380,
        TangentQtMs = 366,
        QtcMs = 409,
        PAxisDegrees = 50,
        QrsAxisDegrees = 50,
        Edges = new(new(0, 50), new(80, 126), new(180, 270)),
        Leads = [.. Leads.All.Zip(Waves, Normal)],
        Atrial = new() { Pattern = AtrialPattern.PWaves, HasConsistentP = true, RateBpm = 75 },
    };

    public RuleReport Report
    {
        get
        {
            var window = new EcgWindow
            {
                StartSample = 0,
                Raw = Frames,
                Filtered = Frames,
                Beats = Beats,
                Montage = Montage.TwelveLead,
                Patient = Patient,
            };
            return RuleCatalogue.Apply(new Evidence(window, Quality, Measured));
        }
    }

    public string[] Statements => [.. Report.Findings.Select(finding => finding.Name)];

    public RuleOutcome this[string name] => Report.Outcomes.Single(outcome => outcome.Rule.Name == name);

    public Case With(Func<Measurements, Measurements> change) => this with { Measured = change(Measured) };

    /// <param name="leads">Their names, with spaces between.</param>
    public Case In(string leads, Func<LeadMeasurements, LeadMeasurements> change) => With(all => all with
    {
        Leads = [.. all.Leads.Select(lead => leads.Split(' ').Contains(lead.Lead.Name()) ? change(lead) : lead)],
    });

    public Case St(string leads, double microvolts) =>
        In(leads, lead =>
            lead with { StJMicrovolts = microvolts, St60Microvolts = microvolts, St80Microvolts = microvolts });

    public Case Rs(string leads, double r, double s) => In(leads, lead => lead with
    {
        RMicrovolts = r,
        SMicrovolts = s,
        QrsPeakToPeakMicrovolts = r + s,
        QrsAreaMicrovoltMs = 20 * (r - s),
    });

    public Case T(string leads, double microvolts) => In(leads, lead => lead with
    {
        TPositiveMicrovolts = Math.Max(0, microvolts),
        TNegativeMicrovolts = Math.Min(0, microvolts),
    });

    /// <summary>Beats whose classes and preceding intervals repeat to the window's end.</summary>
    public Case Beating(string symbols, params int[] rrMs) =>
        With(all => all with { HeartRateBpm = 60_000 / rrMs.Average() }) with { Beats = Spaced(symbols, rrMs) };

    public Case WithoutP(AtrialPattern pattern) => With(all => all with
    {
        PrMs = null,
        PAxisDegrees = null,
        PDurationMs = null,
        Atrial = new() { Pattern = pattern, RateBpm = 300 },
    });

    /// <summary>P waves every 800 ms, each conducted after its PR, or blocked for null.</summary>
    public Case Conducting(params double?[] prMs)
    {
        var waves = Enumerable.Range(0, 12).Select(i => (P: 100L + (400 * i), PrMs: prMs[i % prMs.Length])).ToList();
        BeatPWave[] beats = [.. waves.Where(wave => wave.PrMs is not null)
            .Select(wave => new BeatPWave(wave.P + (long)(wave.PrMs!.Value / 2), PWaveMatch.Usual, wave.PrMs))];
        return With(all => all with
        {
            HeartRateBpm = 75.0 * beats.Length / waves.Count,
            Atrial = all.Atrial with
            {
                Beats = beats,
                PWaves = [.. waves.Select(wave => wave.P)],
                BlockedPWaves = [.. waves.Where(wave => wave.PrMs is null).Select(wave => wave.P)],
            },
        }) with
        {
            Beats = [.. beats.Select(beat => new Beat(beat.Sample, BeatClass.Normal))],
        };
    }

    public Case LeftBundleBlock() =>
        With(all => all with { QrsMs = 150 }).Rs("V1 V2 V3", 50, 2000).Rs("I V5 V6", 900, 0)
        .In("I V5 V6", lead => lead with { RPeakTimeMs = 90, SMs = 0 }).St("V1 V2 V3", 260).St("I V5 V6", -80);

    public Case RightBundleBlock(double qrsMs = 140) => With(all => all with { QrsMs = qrsMs })
        .In("V1", lead =>
            lead with { SMicrovolts = 200, RPrimeMicrovolts = 450, RPrimeMs = qrsMs - 65, RPeakTimeMs = 90 })
        .In("I V6", lead => lead with { SMicrovolts = 300, SMs = qrsMs - 65 });

    private static List<Beat> Spaced(string symbols, int[] rrMs)
    {
        var beats = new List<Beat>();
        for (long at = 100; at < Frames.Length; at += rrMs[beats.Count % rrMs.Length] / SampleClock.MsPerFrame)
        {
            beats.Add(Beat.FromSymbol(at, symbols[beats.Count % symbols.Length]));
        }

        return beats;
    }

    private static WaveEdges QrsOnly => new(null, new(80, 126), null);

    private static LeadMeasurements Normal(Lead lead, (double R, double S, double T) size) => new(lead, QrsOnly)
    {
        PPositiveMicrovolts = 90,
        PNegativeMicrovolts = 0,
        RMicrovolts = size.R,
        SMicrovolts = size.S,
        RMs = 50,
        SMs = 25,
        RPeakTimeMs = 38,
        QrsAreaMicrovoltMs = 20 * (size.R - size.S),
        QrsPeakToPeakMicrovolts = size.R + size.S,
        St60Microvolts = 0,
        St80Microvolts = 0,
        TPositiveMicrovolts = Math.Max(0, size.T),
        TNegativeMicrovolts = Math.Min(0, size.T),
    };
}
