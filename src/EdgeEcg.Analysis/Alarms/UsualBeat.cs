using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>A beat, and in each channel how its QRS correlates with the usual one and with the one before.</summary>
/// <param name="Size">Its size as a share of the usual one's.</param>
internal readonly record struct WatchedBeat(Beat Beat, Eight LikeUsual, Eight LikeLast, Eight Size)
{
    public long Sample => Beat.Sample;

    public bool IsVentricular => Beat.Class == BeatClass.Ventricular;

    /// <summary>Whether it was classed as coming from the atria or from a pacemaker.</summary>
    public bool IsConducted => Beat.Class is not (BeatClass.Ventricular or BeatClass.Fusion or BeatClass.Unclassified);
}

/// <summary>
/// The patient's own conducted or paced beat. It is learned at 100 a minute or less, and at a faster rate only follows
/// beats that are like it, so no tachycardia takes its place however long that lasts.
/// </summary>
internal sealed class UsualBeat(RecentSignal signal)
{
    /// <summary>How many points after its peak a beat is compared, to take in its T wave.</summary>
    public const int After = 40;

    private const int QrsReach = 11;
    private const int MostShift = 5;
    private const int AtrialReach = 32;
    private const int Peak = AtrialReach + MostShift;
    private const int Points = Peak + After + MostShift + 1;
    private const int RestingFrames = SampleClock.RateHz * 60 / 100;
    private const int FewestBeats = 3;
    private const int MemoryBeats = 16;
    private const float SameShape = 0.9f;
    private const float SameWithT = 0.85f;

    private readonly Eight[] _usual = new Eight[QrsReach + After];
    private readonly Eight[] _last = new Eight[(2 * QrsReach) + 1];
    private readonly Eight[] _lastButOne = new Eight[(2 * QrsReach) + 1];
    private Eight _learned;
    private long _lastSample = long.MaxValue;

    /// <summary>The channels in which it is known.</summary>
    public ChannelSet Known => Lanes.Above(_learned, FewestBeats - 0.5f);

    public Eight QrsMicrovolts { get; private set; }

    /// <summary>The P wave, or the flutter waves or noise that stand in its place.</summary>
    public Eight AtrialMicrovolts { get; private set; }

    /// <summary>The same for <see cref="Deflection.Sharp"/>.</summary>
    public Eight AtrialSharpMicrovolts { get; private set; }

    /// <param name="clean">The channels that may be learned from.</param>
    /// <param name="plain">Whether the waveform rules VT out, so that one who is never slow is learned too.</param>
    public WatchedBeat Compare(Beat beat, ChannelSet clean, bool plain)
    {
        Span<Eight> points = stackalloc Eight[Points];
        Span<Eight> slopes = stackalloc Eight[Points];
        signal.Cut(beat.Sample - (Peak * RecentSignal.Step), points);
        Lanes.Slope(points, slopes);
        var qrs = _usual.AsSpan(0, _last.Length);
        var (likeUsual, shift) = Fit(qrs, slopes, clean);

        // A bidirectional tachycardia repeats itself at each second beat.
        var likeLast = Vector256.Max(Fit(_last, slopes, clean).Likeness, Fit(_lastButOne, slopes, clean).Likeness);
        var own = slopes.Slice(Peak - QrsReach, _last.Length);
        var watched = new WatchedBeat(beat, likeUsual, likeLast, Lanes.Rms(own) / Lanes.Rms(qrs));
        _last.CopyTo(_lastButOne, 0);
        own.CopyTo(_last);
        var resting = beat.Sample - _lastSample >= RestingFrames;
        _lastSample = beat.Sample;
        if (watched.IsConducted && (resting || (plain && Known.IsEmpty) || Mean(likeUsual, clean & Known) > SameShape))
        {
            clean -= signal.Lacking(beat.Sample - (Peak * RecentSignal.Step), beat.Sample + (RestingFrames / 2), 10);
            Learn(points, slopes, Peak + (_learned == Eight.Zero ? 0 : shift), clean, resting);
        }

        return watched;
    }

    /// <summary>Whether the QRS and T around a point have the usual shape, at whatever size.</summary>
    public bool Matches(ReadOnlySpan<Eight> slopes, int at, ChannelSet channels)
    {
        var own = slopes.Slice(at - QrsReach, _usual.Length);
        channels &= Known;
        var power = Mean(Lanes.Dot(own, own), channels) * Mean(Lanes.Dot(_usual, _usual), channels);
        return Mean(Lanes.Dot(own, _usual), channels) > SameWithT * MathF.Sqrt(power);
    }

    /// <summary>The channels in which it comes in each half of a look, whatever the detector found.</summary>
    public ChannelSet GoesOnIn(in Look look)
    {
        var (start, end) = (look.End - Look.Frames, look.End - (After * RecentSignal.Step));
        return SeenIn(start, (start + end) / 2) & SeenIn((start + end) / 2, end);
    }

    /// <summary>The channels in which it peaks in a stretch of a few seconds.</summary>
    public ChannelSet SeenIn(long start, long end)
    {
        var count = (int)(end - start) / RecentSignal.Step;
        Span<Eight> points = stackalloc Eight[count + _usual.Length];
        Span<Eight> slopes = stackalloc Eight[points.Length];
        signal.Cut(start - (QrsReach * RecentSignal.Step), points);
        Lanes.Slope(points, slopes);
        var (power, seen) = (Lanes.Dot(_usual, _usual) + Lanes.Tiny, ChannelSet.None);
        for (var at = 0; at < count; at++)
        {
            // Unlike a correlation, this falls with a difference in size too.
            var own = slopes.Slice(at, _usual.Length);
            seen |= Lanes.Above(Lanes.Dot(own, _usual) * 2 / (power + Lanes.Dot(own, own)), SameWithT);
        }

        return seen & Known;
    }

    /// <summary>The mean over some channels, or 0 over none.</summary>
    public static float Mean(Eight values, ChannelSet channels) =>
        Vector256.Sum(Lanes.Only(values, channels)) / Math.Max(1, channels.Count);

    public static float Most(Eight values, ChannelSet channels)
    {
        var most = 0f;
        foreach (var channel in channels)
        {
            most = Math.Max(most, values[channel]);
        }

        return most;
    }

    /// <summary>Each channel's best correlation, and the shift that suits the clean ones together.</summary>
    private static (Eight Likeness, int Shift) Fit(
        ReadOnlySpan<Eight> shape, ReadOnlySpan<Eight> slopes, ChannelSet clean)
    {
        var (power, best, bestSum, bestShift) = (Lanes.Dot(shape, shape), Eight.Zero, 0f, 0);
        for (var shift = -MostShift; shift <= MostShift; shift++)
        {
            var own = slopes.Slice(Peak - QrsReach + shift, shape.Length);
            var likeness = Lanes.Dot(shape, own) / (Vector256.Sqrt(power * Lanes.Dot(own, own)) + Lanes.Tiny);
            best = Vector256.MaxNative(best, likeness);
            (bestSum, bestShift) = Mean(likeness, clean) is var sum && sum > bestSum
                ? (sum, shift)
                : (bestSum, bestShift);
        }

        return (best, bestShift);
    }

    private void Learn(ReadOnlySpan<Eight> points, ReadOnlySpan<Eight> slopes, int peak, ChannelSet clean, bool resting)
    {
        _learned = Vector256.Min(_learned + Lanes.Only(Eight.One, clean), Vector256.Create((float)MemoryBeats));
        var share = Lanes.Only(Eight.One / _learned, clean);
        for (var i = 0; i < _usual.Length; i++)
        {
            _usual[i] += (slopes[peak - QrsReach + i] - _usual[i]) * share;
        }

        QrsMicrovolts += (Lanes.Range(points.Slice(peak - 7, 15)) - QrsMicrovolts) * share;
        if (resting)
        {
            // From 260 to 140 ms before the peak: later, the QRS itself would count.
            var (height, sharp) = (Eight.Zero, Eight.Zero);
            for (var at = peak - AtrialReach + Deflection.Reach; at <= peak - 14; at++)
            {
                height = Vector256.MaxNative(height, Deflection.Height(points, at));
                sharp = Vector256.MaxNative(sharp, Deflection.Sharp(points, at));
            }

            AtrialMicrovolts += (height - AtrialMicrovolts) * share;
            AtrialSharpMicrovolts += (sharp - AtrialSharpMicrovolts) * share;
        }
    }
}
