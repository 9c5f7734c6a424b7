using EdgeEcg.Analysis.Beats;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>The newest classed beats.</summary>
internal sealed class RecentBeats(UsualBeat usual)
{
    // Correlations with the usual QRS: enough when the classifier agrees, and enough to overrule it.
    private const float Alike = 0.8f;
    private const float Same = 0.95f;

    private const float Repeated = 0.9f;
    private const int LongestIntervalFrames = 2 * SampleClock.RateHz;

    private readonly WatchedBeat[] _ring = new WatchedBeat[32];
    private long _added;

    public int Count => (int)Math.Min(_added, _ring.Length);

    /// <summary>0 is the newest.</summary>
    public ref readonly WatchedBeat this[int age] => ref _ring[(_added - 1 - age) % _ring.Length];

    public void Add(in WatchedBeat beat) => _ring[_added++ % _ring.Length] = beat;

    /// <summary>Whether a beat has the patient's usual shape in some channels.</summary>
    public bool IsUsual(in WatchedBeat beat, ChannelSet channels)
    {
        // A lead with a small QRS says little about its shape.
        var weights = usual.QrsMicrovolts;
        channels &= usual.Known;
        var likeness = UsualBeat.Mean(beat.LikeUsual * weights, channels);
        return likeness > (beat.IsConducted ? Alike : Same) * UsualBeat.Mean(weights, channels);
    }

    /// <summary>Whether the newest beat came just when steady, conducted beats had the next one due.</summary>
    public bool CameOnTime(out long intervalFrames)
    {
        const int Steady = 5;
        intervalFrames = Count <= Steady ? 0 : (this[1].Sample - this[Steady].Sample) / (Steady - 1);
        for (var age = 0; age < Steady && intervalFrames > 0; age++)
        {
            var off = Math.Abs(this[age].Sample - this[age + 1].Sample - intervalFrames);
            if (!this[age + 1].IsConducted || off > (age == 0 ? 0.12 : 0.06) * intervalFrames)
            {
                return false;
            }
        }

        return intervalFrames > 0;
    }

    /// <summary>When the last beat of the usual shape came, or long ago.</summary>
    public long LastUsual(ChannelSet channels)
    {
        for (var age = 0; age < Count; age++)
        {
            if (this[age].IsConducted && IsUsual(this[age], channels))
            {
                return this[age].Sample;
            }
        }

        return int.MinValue;
    }

    /// <summary>What the beats from a frame on are like.</summary>
    public BeatSurvey Survey(long start, ChannelSet channels)
    {
        var (count, conducted, paced, repeated, known, longest) = (0, 0, 0, 0, 0, 0L);
        var lastUsual = Count == 0 ? 0 : this[0].Sample;
        for (; count < Count && this[count].Sample >= start; count++)
        {
            ref readonly var beat = ref this[count];
            conducted += beat.IsConducted ? 1 : 0;
            paced += beat.Beat.Class == BeatClass.Paced ? 1 : 0;
            repeated += UsualBeat.Most(beat.LikeLast, channels) > Repeated ? 1 : 0;
            if (IsUsual(beat, channels))
            {
                (known, longest, lastUsual) = (known + 1, Math.Max(longest, lastUsual - beat.Sample), beat.Sample);
            }
        }

        var frames = count < 2 ? 0 : this[0].Sample - this[count - 1].Sample;
        var unbroken = known >= 2 && Math.Max(longest, lastUsual - start) < LongestIntervalFrames;
        var all = (float)Math.Max(1, count);
        return new BeatSurvey(
            count,
            frames == 0 ? 0 : 60.0 * SampleClock.RateHz * (count - 1) / frames,
            conducted / all,
            paced / all,
            repeated / all,
            unbroken ? known / all : 0);
    }
}

/// <param name="ShapeShare">Of beats that have the shape of one of the two before them, as noise does not.</param>
/// <param name="UsualShare">Of beats with the usual shape, if those go on throughout; or else 0.</param>
internal readonly record struct BeatSurvey(
    int Count, double Bpm, float ConductedShare, float PacedShare, float ShapeShare, float UsualShare);
