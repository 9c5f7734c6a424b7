using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Detection;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>The running mean of a patient's beats of one shape, and how those beats behave.</summary>
internal sealed class BeatTemplate
{
    /// <summary>100 a minute.</summary>
    public const float FastRrMs = 600;

    private const float MemoryBeats = 16;
    private const float OddsRate = 1 / 8f;

    private Lanes _beats;
    private Lanes _lateBeats;
    private float _odds;
    private float _oddsWeight;

    public BeatShape Shape { get; } = new();

    /// <summary>Tells this shape from those that had its place before.</summary>
    public long Id { get; private set; }

    /// <summary>How many beats it has had, up to a thousand.</summary>
    public int Count { get; private set; }

    /// <summary>Its beats, of which the older count less.</summary>
    public float Standing { get; set; }

    /// <summary>1 for each lead that has seen this shape.</summary>
    public Lanes Known => PerLead.Over(_beats, 0);

    /// <summary>The usual logarithm of a beat's QRS distance from the mean.</summary>
    public Lanes QrsScatter { get; private set; }

    /// <summary>The same for the beats that fit best, which a few of another origin do not raise.</summary>
    public Lanes LeastQrsScatter { get; private set; }

    /// <summary>The logarithm of the power by which the T waves that fit best differ from the mean.</summary>
    public Lanes LeastTScatter { get; private set; }

    /// <summary>The usual logarithm of the power by which a P wave differs from the mean.</summary>
    public Lanes PScatter { get; private set; }

    /// <summary>How well the P waves agree with their mean: near 0 in fibrillation.</summary>
    public Lanes PAgreement { get; private set; }

    /// <summary>The same for all its beats, clear of the QRS's slurred start: near 0 in a ventricular rhythm.</summary>
    public Lanes EarlyPAgreement { get; private set; }

    /// <summary>The usual logarithm of the interval before a beat over the one before that: below 0 is early.</summary>
    public float Earliness { get; private set; }

    /// <summary>The usual logarithm of the interval after a beat over the one before it.</summary>
    public float Pause { get; private set; }

    public float RrMs { get; private set; }

    /// <summary>The share of its beats that a pacing spike led.</summary>
    public float SpikeShare { get; private set; }

    /// <summary>How many of its beats came at under 100 a minute, up to a thousand.</summary>
    public int SlowCount { get; private set; }

    private float Rate => 1 / Math.Min(Count, MemoryBeats);

    public void Restart(long id)
    {
        (Id, Count, Standing, _beats, _lateBeats) = (id, 0, 0, default, default);
        (QrsScatter, PScatter, PAgreement, EarlyPAgreement) = (PerLead.All(-4), PerLead.All(5), default, default);
        (Earliness, Pause, RrMs, SpikeShare, SlowCount, _odds, _oddsWeight) = (0, 0, 0, 0, 0, 0, 0);
        (LeastQrsScatter, LeastTScatter) = (QrsScatter, PerLead.All(7));
        Shape.Wave.Clear();
    }

    /// <param name="late">Whether the beat came late enough for its P wave to be the sinus node's.</param>
    public void Add(SeenBeat beat, bool late)
    {
        Count = Math.Min(Count + 1, 1000);
        Standing++;
        SlowCount = Math.Min(SlowCount + (beat.HasRr && beat.RrMs > FastRrMs ? 1 : 0), 1000);
        RrMs += (beat.RrMs - RrMs) * Rate;
        Earliness += (beat.Earliness - Earliness) * Rate;
        SpikeShare += ((beat.HasSpike ? 1 : 0) - SpikeShare) * Rate;

        var (shape, usable, memory) = (beat.Shape, beat.Usable, PerLead.All(MemoryBeats));
        var scatterRate = usable * Known / Vector256.MaxNative(_beats, Lanes.One);
        var p = Likeness.OfWaves(shape.P, Shape.P);
        var qrs = PerLead.Log(Likeness.OfWaves(shape.Qrs(), Shape.Qrs()).Distance);
        QrsScatter += (qrs - QrsScatter) * scatterRate;
        LeastQrsScatter += Downward(qrs - LeastQrsScatter) * scatterRate;
        var t = PerLead.Log(Likeness.OfWaves(shape.T, Shape.T).Residue);
        LeastTScatter += Downward(t - LeastTScatter) * scatterRate;
        EarlyPAgreement += (Likeness.OfWaves(shape.EarlyP, Shape.EarlyP).Correlation - EarlyPAgreement) * scatterRate;
        if (late || Count <= 2)
        {
            var lateRate = usable * Known / Vector256.MaxNative(_lateBeats, Lanes.One);
            PScatter += (PerLead.Log(p.Residue) - PScatter) * lateRate;
            PAgreement += (p.Correlation - PAgreement) * lateRate;
        }

        _beats = Vector256.MinNative(_beats + usable, memory);
        _lateBeats = Vector256.MinNative(_lateBeats + (late ? usable : default), memory);
        var rate = usable / Vector256.MaxNative(_beats, Lanes.One);

        // Until a late beat has come, early ones stand in for it.
        var atrialRate = late ? usable / Vector256.MaxNative(_lateBeats, Lanes.One)
            : rate * (Lanes.One - PerLead.Over(_lateBeats, 0));
        var mean = Shape.Wave;
        var wave = shape.Wave[..mean.Length];
        for (var i = 0; i < mean.Length; i++)
        {
            mean[i] = (wave[i] - mean[i]).TimesPlus(i < BeatShape.AtrialEnd ? atrialRate : rate, mean[i]);
        }

        Shape.Measure();
    }

    /// <summary>Notes how long the beat after its last one took.</summary>
    public void AddPause(float logRatio) => Pause += (logRatio - Pause) * Rate;

    /// <summary>Adds a beat's log odds of being ventricular, and gives the mean of the recent ones.</summary>
    public float AddOdds(float logOdds)
    {
        _odds += (logOdds - _odds) * OddsRate;
        _oddsWeight += (1 - _oddsWeight) * OddsRate;
        return _odds / _oddsWeight;
    }

    /// <summary>Steps for a running mean that settles near the low end of its figures.</summary>
    private static Lanes Downward(Lanes step) => Vector256.MinNative(step, step * 0.3f);
}
