using System.Collections.Immutable;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>
/// All that the home profile has learnt of one wearer. It is stored as JSON, so its names are a format.
/// </summary>
internal sealed record Baseline
{
    public static Baseline Empty { get; } = new() { WorstSent = [], Beats = [] };

    /// <summary>The worst routine finding that the clinic was sent, by <see cref="Measure.Key"/>.</summary>
    public required ImmutableDictionary<string, double> WorstSent { get; init; }

    /// <summary>The usual beat for each way of conduction, as each has an ST segment and a QT of its own.</summary>
    public required ImmutableDictionary<string, UsualBeat> Beats { get; init; }

    /// <summary>How many windows at rest were seen, as far as they count as the first look at the wearer.</summary>
    public int FirstWindows { get; init; }

    /// <summary>The day so far, which is sent after a restart if the monitor had no time to.</summary>
    public DailySummary? Day { get; init; }
}

/// <summary>A value that is learnt from its first windows, and then follows slow change.</summary>
internal readonly record struct Usual(double Value, int Windows)
{
    private const int LearnsFromWindows = 3;

    // Six hours: fresh electrodes are learnt, and an infarct that takes an hour to grow still stands out.
    private const double FollowsOverWindows = 2160;

    [System.Text.Json.Serialization.JsonIgnore]
    public double? Known => Windows >= LearnsFromWindows ? Value : null;

    public Usual With(double? seen, bool follows = true) => seen is not { } value ? this
        : Known is null ? new(double.Lerp(Value, value, 1.0 / (Windows + 1)), Windows + 1)
        : follows ? this with { Value = double.Lerp(Value, value, 1 / FollowsOverWindows) }
        : this;
}

internal sealed record UsualLead(Usual StJMicrovolts, Usual St60Microvolts, Usual QrsMicrovolts)
{
    public static UsualLead Unknown { get; } = new(default, default, default);

    public UsualLead With(LeadMeasurements lead) => new(
        StJMicrovolts.With(lead.StJMicrovolts),
        St60Microvolts.With(lead.St60Microvolts),
        QrsMicrovolts.With(lead.QrsPeakToPeakMicrovolts));
}

/// <param name="QtcLessQrsMs">It does not follow change, since a drug lengthens it over days.</param>
/// <param name="Leads">By the lead's name.</param>
internal sealed record UsualBeat(Usual QtcLessQrsMs, ImmutableDictionary<string, UsualLead> Leads)
{
    public const string Narrow = "narrow";
    public const string Wide = "wide";
    public const string Paced = "paced";

    private const double WideQrsMs = 120;

    public static UsualBeat Unknown { get; } = new(default, []);

    /// <summary>
    /// Which usual beat a window's is compared with. Null when it has none that was conducted or paced. Right bundle
    /// branch block leaves the left ventricle's ST segment as it was, and a new one may come with an infarct.
    /// </summary>
    public static string? KeyOf(JudgedWindow window) => window.Assessment.Measurements.QrsMs switch
    {
        null => null,
        _ when (window[Concepts.Idioventricular] ?? window[Concepts.Vt]) is not null => null,
        _ when window[Concepts.Paced] is not null => Paced,
        >= WideQrsMs when window[Concepts.RightBundleBlock] is null => Wide,
        _ => Narrow,
    };
}
