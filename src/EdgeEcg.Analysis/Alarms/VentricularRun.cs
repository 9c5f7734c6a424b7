using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>Beats that were classed as ventricular, one fast after the other.</summary>
internal struct VentricularRun
{
    // One interval may be this much longer than the limit allows, if the mean is not.
    private const double Slack = 1.25;

    // A run this long is not ended by one captured, fused or unclassed beat.
    private const int EstablishedBeats = 4;

    // Motion does not draw the same wave again and again; a ventricular focus does.
    private const float Alike = 0.8f;

    // Beats of several shapes are believed only when no lead looks noisy, and they are unlike the usual one.
    private const float SpotlessNoise = 0.002f;
    private const float Strange = 0.72f;

    // A lead that shows less than this of its usual QRS had no beat there.
    private const float AbsentShare = 0.2f;

    private Eight _likeLast;
    private Eight _likeUsual;
    private Eight _smallest;
    private int _skipped;
    private int _sinceSkip;
    private int _intervals;
    private long _last;

    public long Start { get; private set; }

    public long End { get; private set; }

    public int Beats { get; private set; }

    public readonly double Bpm => End == Start ? 0 : 60.0 * SampleClock.RateHz * _intervals / (End - Start);

    /// <summary>Each beat takes up one interval.</summary>
    public readonly double Seconds => Beats < 2 ? 0 : SampleClock.Seconds(End - Start) * (_intervals + 1) / _intervals;

    /// <summary>False if the beat does not belong to this run, which is then over.</summary>
    public bool TryAdd(in WatchedBeat beat, AlarmLimits limits)
    {
        if (Beats == 0)
        {
            if (beat.IsVentricular)
            {
                (Start, End, _last, Beats, _sinceSkip) = (beat.Sample, beat.Sample, beat.Sample, 1, 1);
                (_smallest, _likeUsual) = (beat.Size, beat.LikeUsual);
            }

            return true;
        }

        if (SampleClock.Seconds(beat.Sample - _last) > Slack * 60 / limits.VtBpm)
        {
            return false;
        }

        // A slow ventricular rhythm is judged afresh, since it may speed up.
        if (Beats >= 2 * EstablishedBeats && Bpm <= 0.97 * limits.VtBpm)
        {
            return false;
        }

        _last = beat.Sample;
        if (!beat.IsVentricular)
        {
            var bridged = _sinceSkip >= EstablishedBeats;
            (_skipped, _sinceSkip) = (_skipped + 1, 0);
            return bridged;
        }

        (End, Beats, _sinceSkip) = (beat.Sample, Beats + 1, _sinceSkip + 1);
        (_intervals, _skipped) = (_intervals + 1 + _skipped, 0);

        // The means follow the last twenty beats or so.
        _likeLast += (beat.LikeLast - _likeLast) / Math.Min(Beats - 1, 20);
        _likeUsual += (beat.LikeUsual - _likeUsual) / Math.Min(Beats, 20);
        _smallest = Vector256.Min(_smallest * 1.1f, beat.Size);
        return true;
    }

    /// <summary>Whether a good lead shows these beats, and no clean lead shows that they were something else.</summary>
    public readonly bool IsCredible(in Look look, UsualBeat usual, bool moving)
    {
        var good = look.Live & Lanes.Below(look.PNoise, moving ? 0.05f : 0.2f);
        var spotless = !moving && Lanes.Below(look.PNoise, SpotlessNoise).Contains(look.Live)
            && UsualBeat.Mean(_likeUsual, good) < Strange;

        // The usual beats in noise are no more like each other than like their old selves.
        var isNew = UsualBeat.Mean(_likeLast - _likeUsual, good) > 0.02f;
        var shown = good & (Lanes.Above(look.PVentricular, 0.7f)
            | (spotless ? good : isNew ? Lanes.Above(_likeLast, moving ? 0.9f : Alike) : ChannelSet.None));
        var clean = Lanes.Above(look.PBeats, 0.9f) & usual.Known & Lanes.Above(usual.QrsMicrovolts, 300);
        var absent = clean & Lanes.Below(_smallest, AbsentShare) & Lanes.Below(_likeLast, Alike);
        var unchanged = good & usual.Known & Lanes.Above(_likeUsual, 0.95f);
        if ((shown - unchanged).IsEmpty || (!absent.IsEmpty && absent.Count * 2 >= clean.Count))
        {
            return false;
        }

        // A true run leaves no room for the usual beats, though a long one may hold a captured beat.
        var apart = clean & Lanes.Below(_likeUsual, Alike);
        return apart.IsEmpty
            || (apart & (End - Start < Look.Frames ? usual.SeenIn(Start, End) : usual.GoesOnIn(look))).IsEmpty;
    }
}
