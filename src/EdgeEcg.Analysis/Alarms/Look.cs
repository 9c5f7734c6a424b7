using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>What the last four seconds of each channel show. A channel that is not live has no odds at all.</summary>
internal readonly struct Look
{
    public const int Frames = FibrillationCheck.Frames;

    // Defibrillators draw the line between fine VF and asystole between 0.1 and 0.2 mV (AHA, Kerber et al. 1997).
    private const float SmallestWavesMicrovolts = 150;
    private const float SmallestBeatsMicrovolts = Waveform.SmallestMicrovolts;

    // A trace that lies this near its baseline for this much of the time has spikes at most, and no such waves.
    private const float RestingMicrovolts = 20;
    private const float RestingShare = 0.6f;

    // No heart gives more.
    private const float LargestMicrovolts = 15_000;

    private static readonly SmallNetwork Network = new("Rhythm", RhythmFeatures.Count);

    public Look(RecentSignal signal)
    {
        Span<Eight> values = stackalloc Eight[RhythmFeatures.Count];
        Span<Eight> classes = stackalloc Eight[4];
        using var trace = new CoarseTrace(signal.Frames(signal.Count - Frames, Frames));
        var features = new RhythmFeatures(trace, values);
        Network.Run(values, classes);
        (End, Regularity, SizeMicrovolts) = (signal.Count, features.Regularity, features.SizeMicrovolts);
        (Bpm, WavesPerMinute) = (Vector256.Create(60_000f) / features.CycleMs, features.WavesPerMinute);
        Live = (Lanes.Above(Lanes.Range(trace.Waves), SmallestBeatsMicrovolts)
            & Lanes.Below(SizeMicrovolts, LargestMicrovolts)) - signal.Lacking(End - Frames, End, Frames * 6 / 10);
        var resting = Lanes.ShareBelow(trace.Waves, Vector256.Create(RestingMicrovolts))
            - Lanes.ShareBelow(trace.Waves, Vector256.Create(-RestingMicrovolts));
        var large = Live & Lanes.Above(SizeMicrovolts, SmallestWavesMicrovolts) & Lanes.Below(resting, RestingShare);
        (PBeats, PNoise) = (Lanes.Only(classes[0], Live), Lanes.Only(classes[3], Live));
        (PBroad, PFibrillation) = (Lanes.Only(classes[1], large), Lanes.Only(classes[2], large));
    }

    /// <summary>0 before the first look.</summary>
    public long End { get; }

    public ChannelSet Live { get; }

    /// <summary>Separate beats, of any shape, that are no ventricular tachycardia.</summary>
    public Eight PBeats { get; }

    /// <summary>Broad complexes at over 100 a minute.</summary>
    public Eight PBroad { get; }

    /// <summary>Fibrillation, flutter or a polymorphic tachycardia.</summary>
    public Eight PFibrillation { get; }

    public Eight PNoise { get; }

    public Eight PVentricular => PBroad + PFibrillation;

    /// <summary>The rate at which the channel repeats itself. It means little without regularity.</summary>
    public Eight Bpm { get; }

    public Eight Regularity { get; }

    public Eight WavesPerMinute { get; }

    public Eight SizeMicrovolts { get; }

    /// <summary>The channels that show complexes which can be counted.</summary>
    public ChannelSet Countable => Lanes.Above(PBeats + PBroad, 0.6f);
}
