using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Measuring.Traces;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>Sorts a window's beats by the shape of their QRS, and aligns them on the family worth measuring.</summary>
internal static class BeatFamilies
{
    /// <summary>A beat is premature when it comes within this share of the usual interval.</summary>
    public const double PrematureShare = 0.8;

    private const int QrsReach = 80 / Ms;
    private const int ShapeFrames = (2 * QrsReach) + 1;

    // A detector may mark the R of one beat and the S of the next.
    private const int LargestShift = 60 / Ms;
    private const int WideFrames = ShapeFrames + (2 * LargestShift);
    private const int MostFamilies = 8;

    // A smaller family is measured in place of the largest when it is this much narrower.
    private const double NarrowerShare = 0.8;

    /// <summary>Each beat against the prevailing conducted shape, or null when no shape prevails.</summary>
    public static BeatMatch[]? Match(EcgWindow window, ChannelSet usable)
    {
        var scale = Scale(window.Filtered.Vectors(), usable);
        using var memory = new RentedFrames(window.Beats.Count * WideFrames);
        Span<Channels> Shape(int beat) => memory.Vectors.Slice(beat * WideFrames, WideFrames);
        var whole = new bool[window.Beats.Count];
        var families = new List<Family>();
        for (var beat = 0; beat < whole.Length; beat++)
        {
            whole[beat] = TryShape(window, window.IndexOf(window.Beats[beat]), usable, scale, Shape(beat));
            if (whole[beat])
            {
                Join(families, beat, Shape(beat));
            }
        }

        if (Conducted(families, window.Beats) is not { } conducted)
        {
            return null;
        }

        var matches = window.Beats.Select((beat, index) => whole[index]
            && conducted.Align(Shape(index)) is var (shift, likeness)
                ? new BeatMatch(beat.Sample, beat.Sample + shift, likeness)
                : new BeatMatch(beat.Sample, beat.Sample, null)).ToArray();
        var (alike, odd) = (matches.Count(match => match.IsAlike), matches.Count(match => match.IsOdd));
        return (alike >= 2 && 3 * alike >= odd) || (alike == 1 && odd == 0) ? matches : null;
    }

    private static void Join(List<Family> families, int beat, ReadOnlySpan<Channels> shape)
    {
        foreach (var family in families)
        {
            if (family.Align(shape) is (var shift, >= BeatMatch.AlikeFrom))
            {
                family.Add(beat, shape, shift);
                return;
            }
        }

        if (families.Count == MostFamilies)
        {
            families.Remove(families.MinBy(family => family.Members.Count)!);
        }

        families.Add(new Family());
        families[^1].Add(beat, shape, 0);
    }

    /// <summary>In bigeminy or couplets the ectopic beats are as many as the conducted ones, or more.</summary>
    private static Family? Conducted(List<Family> families, IReadOnlyList<Beat> beats)
    {
        var largest = families.MaxBy(family => family.Members.Count);
        var chosen = largest;
        foreach (var rival in families)
        {
            if (rival != chosen && rival.Members.Count >= Math.Max(2, largest!.Members.Count / 3.0)
                && IsMoreLikelyConducted(rival, chosen!, beats))
            {
                chosen = rival;
            }
        }

        return chosen;
    }

    private static bool IsMoreLikelyConducted(Family rival, Family chosen, IReadOnlyList<Beat> beats)
    {
        bool Ventricular(Family family) =>
            2 * family.Members.Count(beat => beats[beat].Class == BeatClass.Ventricular) > family.Members.Count;
        long Wait(Family family) => family.Members.Where(beat => beat > 0)
            .Select(beat => beats[beat].Sample - beats[beat - 1].Sample).DefaultIfEmpty().Median();

        var widthShare = rival.Width() / chosen.Width();
        return Ventricular(rival) != Ventricular(chosen) ? Ventricular(chosen)
            : Wait(rival) < PrematureShare * Wait(chosen) ? false
            : Wait(chosen) < PrematureShare * Wait(rival) ? widthShare < 1 / NarrowerShare
            : widthShare < NarrowerShare;
    }

    /// <summary>
    /// Gives each channel the same power over the window, so that a noisy one cannot outvote the rest.
    /// </summary>
    private static Channels Scale(ReadOnlySpan<Channels> signal, ChannelSet usable)
    {
        const int Step = 4;
        const float FloorMicrovolts = 20;
        var power = Channels.Zero;
        for (var i = 0; i < signal.Length; i += Step)
        {
            var slope = Slope(signal, i);
            power += slope * slope;
        }

        var rms = Vector256.Sqrt(power * Step / Math.Max(1, signal.Length));
        return usable.Mask() / (rms + Vector256.Create(FloorMicrovolts));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Channels Slope(ReadOnlySpan<Channels> signal, int at)
    {
        if (at < 6 || at + 6 >= signal.Length)
        {
            return signal.At(at + 6) + signal.At(at + 4) + signal.At(at + 2)
                - signal.At(at - 2) - signal.At(at - 4) - signal.At(at - 6);
        }

        var near = signal.Slice(at - 6, 13);
        return near[12] + near[10] + near[8] - near[4] - near[2] - near[0];
    }

    private static bool TryShape(EcgWindow window, int peak, ChannelSet usable, Channels scale, Span<Channels> shape)
    {
        if (peak < QrsReach || peak + QrsReach >= window.Length
            || RrIntervals.HasBlindSpell(window.Raw.Span.Slice(peak - QrsReach, ShapeFrames), usable))
        {
            return false;
        }

        var signal = window.Filtered.Vectors();
        for (var i = 0; i < shape.Length; i++)
        {
            shape[i] = Slope(signal, peak - QrsReach - LargestShift + i) * scale;
        }

        return true;
    }

    private sealed class Family
    {
        private readonly Channels[] _mean = new Channels[ShapeFrames];

        public List<int> Members { get; } = [];

        public void Add(int beat, ReadOnlySpan<Channels> shape, int shift)
        {
            Members.Add(beat);
            for (var i = 0; i < _mean.Length; i++)
            {
                _mean[i] += (shape[LargestShift + shift + i] - _mean[i]) / Members.Count;
            }
        }

        public (int Shift, double Likeness) Align(ReadOnlySpan<Channels> shape)
        {
            var (best, most) = (0, float.NegativeInfinity);
            for (var step = 3; step > 0; step -= 2)
            {
                var (from, to) = step == 1 ? (best - 2, best + 2) : (3 - LargestShift, LargestShift - 3);
                for (var shift = from; shift <= to; shift += step)
                {
                    var product = Vector256.Sum(Lanes.Dot(_mean, shape[(LargestShift + shift)..]));
                    (best, most) = product > most ? (shift, product) : (best, most);
                }
            }

            var aligned = shape.Slice(LargestShift + best, ShapeFrames);
            var power = Vector256.Sum(Lanes.Dot(_mean, _mean) + Lanes.Dot(aligned, aligned));
            return (best, power > 0 && float.IsFinite(power) ? 2 * most / power : 0);
        }

        /// <summary>In frames: how long the QRS would last if it kept its top speed.</summary>
        public double Width() => _mean.Sum(slope => slope.Length()) / _mean.Max(slope => slope.Length());
    }
}
