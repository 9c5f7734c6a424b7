using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Looks in the waveform for what could be a ventricular complex: a wave that is larger or sharper than a P wave, or
/// has the shape of the usual beat. It is a second opinion on the detector.
/// </summary>
internal sealed class ComplexSearch(RecentSignal signal, UsualBeat usual)
{
    /// <summary>The longest stretch that one search takes.</summary>
    public const int MostFrames = SampleClock.RateHz;

    private const int Step = RecentSignal.Step;

    // A normal P wave stays under 0.25 mV. The patient's own may be larger.
    private const float LargestPMicrovolts = 250;
    private const float OverOwnP = 1.6f;
    private const float SmallestMicrovolts = 25;
    private const float SharpShare = 0.55f;
    private const float OverNoise = 6;

    // The detector is believed without more ado down to this share of the usual QRS.
    private const float ShrunkShare = 0.22f;

    // A gap this long can hide most of a QRS.
    private const int HidingFrames = 40 / SampleClock.MsPerFrame;

    // So little, lost in so long a time, hides one beat at most.
    private const int BriefGapFrames = 120 / SampleClock.MsPerFrame;
    private const int BriefGapWithinFrames = 3 * SampleClock.RateHz;

    // Hum this large, with next to nothing under it, is an open input's.
    private const float OpenHumMicrovolts = 3000;
    private const float UnderHumShare = 0.05f;

    // Skin and amplifier alone give more than this in two seconds, and more than the second limit in any 0.4 s.
    private const float FlatMicrovolts = 8;
    private const float StuckMicrovolts = 1;
    private const float FlatBesideMainsMicrovolts = 1.5f;

    private const int Lead = 100;
    private readonly Eight[] _points = new Eight[Lead + (MostFrames / Step) + UsualBeat.After + 1];
    private readonly Eight[] _slopes = new Eight[Lead + (MostFrames / Step) + UsualBeat.After + 1];

    /// <summary>The channels in which a beat of this stretch may have been lost.</summary>
    public ChannelSet Hiding(long start, long end) => signal.Lacking(start, end, HidingFrames);

    /// <summary>The channels that are off, clipped, stuck or flat in a stretch, but for one brief gap.</summary>
    public ChannelSet Faulty(long start, long end)
    {
        const int Block = SampleClock.RateHz * 2 / 5;
        var first = Math.Max(0, end - (2 * SampleClock.RateHz));
        var frames = MemoryMarshal.Cast<Frame, Eight>(signal.Frames(first, (int)(end - first)));
        var (range, hiding) = (Lanes.Range(frames), Hiding(start, end));
        var faulty = Lanes.Below(range, FlatMicrovolts)
            | (hiding.IsEmpty ? hiding : hiding & signal.Lacking(end - BriefGapWithinFrames, end, BriefGapFrames));
        for (var to = frames.Length; to >= Block && first + to > start; to -= Block / 4)
        {
            faulty |= Lanes.Below(Lanes.Range(frames[(to - Block)..to]), StuckMicrovolts);
        }

        var smooth = _points.AsSpan(0, Math.Min(_points.Length, Math.Max(1, ((int)(end - first) / Step) - 4)));
        signal.Cut(first + (2 * Step), smooth);
        var underHum = Lanes.Range(smooth);
        return faulty | Lanes.Below(underHum, FlatBesideMainsMicrovolts)
            | (Lanes.Above(range, OpenHumMicrovolts) & Lanes.Below(underHum - (range * UnderHumShare), 0));
    }

    /// <summary>Whether what the detector took for a beat is more than a P wave or faint noise.</summary>
    public bool Confirms(long peak, ChannelSet channels)
    {
        const int Around = 60 / SampleClock.MsPerFrame;
        const int ManyChannels = 6;
        Span<Eight> near = stackalloc Eight[21];
        signal.Cut(peak - (near.Length / 2 * Step), near);
        var size = Lanes.Range(near);
        if ((channels & usual.Known).IsEmpty)
        {
            // In few leads, a small broad QRS that was never seen larger cannot be told from a P wave.
            return channels.Count < ManyChannels || !(channels & Lanes.Above(size, LargestPMicrovolts)).IsEmpty
                || Last(peak - Around, peak + Around, channels) is not null;
        }

        var least = Vector256.Min(usual.QrsMicrovolts * ShrunkShare, Vector256.Create(LargestPMicrovolts));
        var telling = channels & usual.Known & Telling(channels);
        return !(telling & Lanes.Above(size - least, 0)).IsEmpty
            || Last(peak - Around, peak + Around, channels) is not null;
    }

    /// <summary>The channels whose usual QRS is large enough that its absence means something.</summary>
    public ChannelSet Telling(ChannelSet channels)
    {
        var known = signal.Fitted & usual.Known;
        var mean = UsualBeat.Mean(usual.QrsMicrovolts, known);
        return known.IsEmpty ? channels : channels & Lanes.Above(usual.QrsMicrovolts, Math.Min(300, 0.5f * mean));
    }

    /// <summary>The last frame of a stretch at which any of some channels may have a complex.</summary>
    public long? Last(long start, long end, ChannelSet channels)
    {
        var count = (int)(end - start) / Step;
        var points = _points.AsSpan(0, Lead + count + UsualBeat.After + 1);
        signal.Cut(start - (Lead * Step), points, withoutSpikes: true);
        Lanes.Slope(points, _slopes);
        var large = Vector256.Max(Vector256.Create(LargestPMicrovolts), usual.AtrialMicrovolts * OverOwnP);
        if (!(channels & usual.Known).IsEmpty)
        {
            // In leads whose QRS is itself that small, a P wave cannot be told from one.
            var tallest = UsualBeat.Most(usual.QrsMicrovolts, channels & usual.Known);
            large = Vector256.Min(large, Vector256.Create(0.5f * tallest));
        }

        var keen = Vector256.Max(
            Vector256.Max(Noise(points) * OverNoise, usual.AtrialSharpMicrovolts * OverOwnP),
            Vector256.Create(SmallestMicrovolts));
        for (var at = Lead + count - 1; at >= Lead; at--)
        {
            var (sharp, height) = (Deflection.Sharp(points, at), Deflection.Height(points, at));
            var whole = Vector256.Max(
                height, Vector256.Max(Deflection.Height(points, at - 2), Deflection.Height(points, at + 2)));
            var found = Lanes.Above(Vector256.Max(height, Deflection.Broad(points, at) * 0.7f) - large, 0)
                | Lanes.Above(sharp - Vector256.Max(keen, whole * SharpShare), 0);
            if (!(found & channels).IsEmpty
                || (!(Lanes.Above(height, SmallestMicrovolts) & channels).IsEmpty
                    && usual.Matches(_slopes, at, channels)))
            {
                return start + ((at - Lead) * Step);
            }
        }

        return null;
    }

    /// <summary>The mean sharpness, without the few points that stand far out of it.</summary>
    private static Eight Noise(ReadOnlySpan<Eight> points)
    {
        var mean = Vector256.Create(float.MaxValue / 4);
        for (var pass = 0; pass < 3; pass++)
        {
            var sum = Eight.Zero;
            for (var at = 2; at < points.Length - 2; at++)
            {
                sum += Vector256.MinNative(Deflection.Sharp(points, at), mean * 2.5f);
            }

            mean = sum / (points.Length - 4);
        }

        return mean;
    }
}
