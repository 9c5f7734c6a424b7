using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Rules;

/// <summary>An examination, laid out for the rules. Beats that cannot be trusted are left out of it.</summary>
internal sealed class Evidence
{
    /// <summary>From here a QRS is wide (AHA/ACCF/HRS 2009).</summary>
    public const double WideQrsMs = 120;

    /// <summary>No QRS is smaller than this in all twelve leads, and few P waves are larger.</summary>
    public const double PSizedMicrovolts = 300;

    private readonly LeadMeasurements?[] _leads = new LeadMeasurements?[Leads.All.Length];

    public Evidence(Examination examination)
        : this(
            examination.Window,
            examination.Quality,
            TrustsBeats(examination.Quality) ? examination.Measurements : Measurements.None)
    {
    }

    public Evidence(EcgWindow window, QualityReport quality, Measurements measurements)
    {
        (Patient, Quality, Measured) = (window.Patient, quality, measurements);
        Timing = new BeatTiming(window, TrustsBeats(quality) ? window.Beats : [], quality, measurements);
        foreach (var lead in measurements.Leads)
        {
            _leads[(int)lead.Lead] = lead;
        }

        var (paced, ventricular) =
            (Timing.ShareOfAveraged(BeatClass.Paced), Timing.ShareOfAveraged(BeatClass.Ventricular));
        IsPaced = paced >= 0.5;

        // A wide beat that follows its P wave is conducted, whatever class it was given. At an extreme rate the
        // complexes run into each other, and a narrow reading may be only their steepest stroke.
        IsVentricular = !IsPaced && ventricular > 0.5 && !Atrial.HasConsistentP
            && (!(QrsMs < WideQrsMs) || RateBpm >= RateAndEctopyRules.ExtremelyFastBpm);
        ShowsOnlyPWaves = measurements.Leads.Count == Leads.All.Length && QrsMs >= WideQrsMs && !Atrial.HasConsistentP
            && measurements.Leads.All(lead => lead.QrsPeakToPeakMicrovolts < PSizedMicrovolts);
    }

    public Patient Patient { get; }

    public QualityReport Quality { get; }

    public Measurements Measured { get; }

    public BeatTiming Timing { get; }

    public AtrialActivity Atrial => Measured.Atrial;

    public double? RateBpm => Reading.Whole(Measured.HeartRateBpm);

    public double? QrsMs => Measured.QrsMs;

    public double? AxisDegrees => Reading.Whole(Measured.QrsAxisDegrees);

    public bool IsWoman => Patient.Sex == Sex.Female;

    public bool IsOnTorso => Patient.Placement == Placement.Torso;

    /// <summary>Whether the beat that was measured is a paced one.</summary>
    public bool IsPaced { get; }

    /// <summary>Whether the beat that was measured arose in the ventricles.</summary>
    public bool IsVentricular { get; }

    public bool IsPacedOrVentricular => IsPaced || IsVentricular;

    /// <summary>Whether the detector, never having seen a QRS, took the P waves of a standstill for beats.</summary>
    public bool ShowsOnlyPWaves { get; }

    /// <summary>Whether some usable lead is free of motion, which adds beats and hides P waves.</summary>
    public bool HasStillLead => AnyWithout(Quality.Usable, LeadFaults.Motion);

    /// <summary>Whether some lead is so clean that the detector would not have missed even one beat.</summary>
    public bool HasSpotlessLead => AnyWithout(Quality.Quiet, LeadFaults.Motion | LeadFaults.Muscle);

    /// <summary>A lead that the rule <see cref="Rule.Needs"/>, or that <see cref="Has"/> vouched for.</summary>
    public LeadMeasurements this[Lead lead] =>
        _leads[(int)lead] ?? throw new InvalidOperationException($"A rule read {lead.Name()} without needing it.");

    public bool Has(Lead lead) => _leads[(int)lead] is not null;

    private static bool TrustsBeats(QualityReport quality) => quality is { Readable: true, FibrillationReason: null };

    private bool AnyWithout(ChannelSet channels, LeadFaults faults)
    {
        foreach (var channel in channels)
        {
            if ((Quality.Faults[channel] & faults) == default)
            {
                return true;
            }
        }

        return false;
    }
}
