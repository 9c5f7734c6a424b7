using EdgeEcg.Clinic.Reading;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Demo;

/// <summary>A stretch of a patient's past, which the monitor is run on to get its records.</summary>
/// <param name="Signed">What a physician has made of them. Null leaves them waiting.</param>
internal sealed record Scene(double HoursAgo, HeartSegment[] Script, Decision? Signed = null, string Reply = "");

/// <summary>An episode in a patient's past.</summary>
internal sealed record Spell(string Kind, double HoursAgo, double Seconds, double Bpm, bool Urgent = false);

/// <summary>One of the demo's synthetic patients. One without days of wear was screened at a desk.</summary>
internal sealed record DemoPatient(string Name, string PersonId, int AgeYears, Sex Sex, int DaysWorn)
{
    private const double Hour = 3600;

    private static readonly HeartSegment Calm = new(Rhythm.Sinus, 20);
    private static readonly HeartSegment Wide = Calm with { Conduction = Conduction.LeftBundleBranchBlock };
    private static readonly HeartSegment Fibrillation = new(Rhythm.AtrialFibrillation, 60) { Bpm = 120 };

    /// <summary>The one who wears the running monitor.</summary>
    public static DemoPatient Live { get; } = new("Synthetic patient A (live)", "DEMO-A", 67, Sex.Female, 14)
    {
        Scenes = [new(230, [Calm, Fibrillation], Decision.Confirmed, "We saw an irregular rhythm, and will call you.")],
        Spells =
        [
            new("af", 230, 1.4 * Hour, 120), new("af", 161, 0.3 * Hour, 112), new("af", 113, 5.2 * Hour, 124),
            new("af", 64, 2.1 * Hour, 118), new("af", 39, 9.5 * Hour, 116),
        ],
    };

    /// <summary>It repeats. Each rhythm lasts long enough to meet the home profile's criteria.</summary>
    public static HeartSegment[] LiveScript { get; } =
    [
        Calm, Fibrillation, Calm with { DurationS = 60 }, new(Rhythm.VentricularTachycardia, 12),
        Calm with { DurationS = 88 }, new(Rhythm.ThirdDegreeBlock, 40), Calm with { DurationS = 920 },
    ];

    public static IReadOnlyList<DemoPatient> All { get; } =
    [
        Live,
        new("合成患者乙 (synthetic B)", "DEMO-B", 74, Sex.Male, 7)
        {
            EctopicShare = 0.04,
            Scenes =
            [
                new(166, [Wide with { DurationS = 150 }], Decision.Confirmed),
                new(0.1, [Wide, new(Rhythm.VentricularTachycardia, 12), Wide]),
            ],
            Spells = [new("vt", 52, 1.4, 150), new("vt", 27, 2.2, 162), new("vt", 0.1, 12, 170, Urgent: true)],
        },
        new("Synthetic patient C", "DEMO-C", 81, Sex.Female, 5)
        {
            RestingBpm = 58,
            Scenes = [new(9, [Calm with { Bpm = 52 }, new(Rhythm.Asystole, 3), Calm with { Bpm = 52 }])],
            Spells = [new("pause", 9, 4.1, 15)],
        },
        new("Synthetic patient D", "DEMO-D", 58, Sex.Male, 0)
        {
            Scenes =
            [
                new(700, [new(Rhythm.FirstDegreeBlock, 10)], Decision.Confirmed),
                new(3, [new(Rhythm.FirstDegreeBlock, 10) { StShiftUv = -200, StWall = Wall.Lateral }]),
            ],
        },
        new("Synthetic patient E", "DEMO-E", 29, Sex.Female, 0)
        {
            Scenes = [new(26, [new(Rhythm.Sinus, 10) { Bpm = 108 }], Decision.DismissedAsNormal)],
        },
    ];

    public bool IsScreened => DaysWorn == 0;

    public double RestingBpm { get; init; } = 68;

    /// <summary>The share of beats that are ventricular.</summary>
    public double EctopicShare { get; init; } = 0.002;

    public Scene[] Scenes { get; init; } = [];

    public Spell[] Spells { get; init; } = [];
}
