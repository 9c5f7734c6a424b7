using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Measuring.Traces;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>Measures one lead of the average beat, within the global edges.</summary>
internal static class LeadMeasurer
{
    // The smallest deflection that is named a wave (CSE Working Party 1985).
    private const float SmallestWaveMicrovolts = 20;
    private const int ShortestWaveFrames = 6 / Ms;

    // A lead's QRS starts or ends where it is this far from its level at the global edge.
    private const float DepartureMicrovolts = 12;

    // A lead's P or T spans the part of it that stands out by this share of its height.
    private const float FootShare = 0.1f;

    // A smaller dip before a delta wave is the tail of the P wave, not the QRS's first stroke.
    private const float SmallestStrokeMicrovolts = 50;

    // A later peak of at least this share of R is the second peak of a notched R.
    private const float NotchShare = 0.7f;

    private const int SlopeReach = 4 / Ms;

    public static LeadMeasurements Measure(
        ReadOnlySpan<Channels> beat, ReadOnlySpan<Channels> smoothBeat, Lead lead, WaveEdges edges)
    {
        // The QRS and the few frames that its slopes reach are all that is read of the plain trace.
        var j = edges.Qrs.End;
        Span<float> trace = stackalloc float[Math.Min(beat.Length, j + SlopeReach + 1)];
        Span<float> smooth = stackalloc float[beat.Length];
        var first = Math.Max(0, edges.Qrs.Onset - SlopeReach);
        beat[first..].CopyLead(lead, trace[first..]);
        smoothBeat.CopyLead(lead, smooth);
        var qrs = OwnQrs(trace, edges.Qrs);
        var (q, r, s, rPrime, sPrime) = NameDeflections(trace, qrs);
        var (area, highest, lowest) = (0f, 0f, 0f);
        foreach (var value in trace[edges.Qrs.Onset..(j + 1)])
        {
            (area, highest, lowest) = (area + value, Math.Max(highest, value), Math.Min(lowest, value));
        }

        var slurEnd = SlurEnd(trace, edges.Qrs);
        var p = edges.P is { } globalP ? PParts(smooth, globalP) : default((float Up, float Down)?);
        var t = edges.T is { } globalT ? TParts(smooth, j, globalT) : default((float Up, float Down)?);
        return new LeadMeasurements(lead, new WaveEdges(OwnWave(smooth, edges.P), qrs, OwnWave(smooth, edges.T)))
        {
            PPositiveMicrovolts = p?.Up,
            PNegativeMicrovolts = p?.Down,
            QMicrovolts = q.Microvolts,
            RMicrovolts = r.Microvolts,
            SMicrovolts = s.Microvolts,
            RPrimeMicrovolts = rPrime.Microvolts,
            SPrimeMicrovolts = sPrime.Microvolts,
            QMs = q.Span.DurationMs,
            RMs = r.Span.DurationMs,
            SMs = s.Span.DurationMs,
            RPrimeMs = rPrime.Span.DurationMs,
            RPeakTimeMs = r.Microvolts > 0
                ? (LastPeak(trace, rPrime.Microvolts > NotchShare * r.Microvolts ? rPrime : r) - edges.Qrs.Onset) * Ms
                : null,
            QrsAreaMicrovoltMs = area * Ms,
            QrsPeakToPeakMicrovolts = highest - lowest,
            SlurMs = (slurEnd - edges.Qrs.Onset) * Ms,
            SlurMicrovolts = trace[slurEnd],
            StJMicrovolts = trace[j],
            St60Microvolts = j + (60 / Ms) < smooth.Length ? smooth[j + (60 / Ms)] : null,
            St80Microvolts = j + (80 / Ms) < smooth.Length ? smooth[j + (80 / Ms)] : null,
            TPositiveMicrovolts = t?.Up,
            TNegativeMicrovolts = t?.Down,
        };
    }

    private static Wave OwnQrs(ReadOnlySpan<float> trace, Wave global)
    {
        var (onset, end) = global;
        while (onset < global.End && Math.Abs(trace[onset + 1] - trace[global.Onset]) < DepartureMicrovolts)
        {
            onset++;
        }

        while (end > onset && Math.Abs(trace[end - 1] - trace[global.End]) < DepartureMicrovolts)
        {
            end--;
        }

        return end > onset ? new Wave(onset, end) : global;
    }

    private static (Deflection Q, Deflection R, Deflection S, Deflection RPrime, Deflection SPrime) NameDeflections(
        ReadOnlySpan<float> trace, Wave qrs)
    {
        // Slots 0 to 4 are Q, R, S, R′ and S′, so the odd ones are positive.
        Span<Deflection> named = stackalloc Deflection[5];
        var slot = 0;
        for (int from = qrs.Onset, to; from < qrs.End; from = to)
        {
            var (positive, size) = (trace[from + 1] > 0, 0f);
            for (to = from; to < qrs.End && (trace[to + 1] > 0) == positive; to++)
            {
                size = Math.Max(size, Math.Abs(trace[to + 1]));
            }

            // A stroke that only climbs to a displaced J point is the start of the ST segment.
            var joinsSt = to == qrs.End && (slot > 0 || named[0].Microvolts > 0)
                && size - Math.Abs(trace[to]) < SmallestWaveMicrovolts;
            if (size < SmallestWaveMicrovolts || to - from < ShortestWaveFrames || joinsSt)
            {
                continue;
            }

            slot += positive == (slot % 2 == 1) ? 0 : slot == 4 ? -1 : 1;
            var earlier = named[slot];
            named[slot] = earlier.Microvolts == 0 || (slot > 2 && size > earlier.Microvolts)
                ? new Deflection(new Wave(from, to), size)
                : slot > 2 ? earlier
                : new Deflection(earlier.Span with { End = to }, Math.Max(size, earlier.Microvolts));
        }

        return (named[0], named[1], named[2], named[3], named[4]);
    }

    private static int LastPeak(ReadOnlySpan<float> trace, Deflection r)
    {
        var at = r.Span.End;
        while (at > r.Span.Onset && (trace[at] < NotchShare * r.Microvolts || trace[at - 1] > trace[at]))
        {
            at--;
        }

        return at;
    }

    private static float Steepness(ReadOnlySpan<float> trace, int at) =>
        Math.Abs(trace.At(at + SlopeReach) - trace.At(at - SlopeReach));

    private static int SlurEnd(ReadOnlySpan<float> trace, Wave qrs)
    {
        var steepest = 0f;
        for (var i = qrs.Onset; i < qrs.End; i++)
        {
            steepest = Math.Max(steepest, Steepness(trace, i));
        }

        var furthest = qrs.Onset;
        for (var i = qrs.Onset; i < qrs.End && Steepness(trace, i) < steepest / 2; i++)
        {
            if (Math.Abs(trace[i]) >= Math.Abs(trace[furthest]) || Math.Abs(trace[furthest]) < SmallestStrokeMicrovolts)
            {
                furthest = i;
            }
            else if (Math.Abs(trace[i] - trace[furthest]) > SmallestWaveMicrovolts)
            {
                break;
            }
        }

        return furthest;
    }

    /// <summary>How far a wave stands above and below the chord between its edges.</summary>
    private static (float Up, float Down) PParts(ReadOnlySpan<float> trace, Wave p)
    {
        var (up, down) = (0f, 0f);
        var (level, tilt) = (trace[p.Onset], (trace[p.End] - trace[p.Onset]) / Math.Max(1, p.Frames));
        for (var i = p.Onset + 1; i < p.End; i++)
        {
            var height = trace[i] - level - (tilt * (i - p.Onset));
            (up, down) = (float.MaxNative(up, height), float.MinNative(down, height));
        }

        return (up, down);
    }

    /// <summary>
    /// A part counts from where the trace moves away from the baseline, which a fading ST shift does not.
    /// </summary>
    private static (float Up, float Down) TParts(ReadOnlySpan<float> trace, int j, Wave t)
    {
        var first = Math.Min(j + (40 / Ms), t.Onset);
        var (up, down, lowest, highest) = (0f, 0f, trace[first], trace[first]);
        foreach (var value in trace[first..(t.End + 1)])
        {
            (lowest, highest) = (float.MinNative(lowest, value), float.MaxNative(highest, value));
            up = value > lowest + DepartureMicrovolts ? float.MaxNative(up, value) : up;
            down = value < highest - DepartureMicrovolts ? float.MinNative(down, value) : down;
        }

        var middle = trace[(t.Onset + t.End) / 2];
        return up == 0 && down == 0 ? (Math.Max(0, middle), Math.Min(0, middle)) : (up, down);
    }

    private static Wave? OwnWave(ReadOnlySpan<float> trace, Wave? global)
    {
        if (global is not { } wave)
        {
            return null;
        }

        var (up, down) = PParts(trace, wave);
        var height = Math.Max(up, -down);
        if (height < SmallestWaveMicrovolts)
        {
            return null;
        }

        var (onset, end) = wave;
        while (Math.Abs(trace[onset + 1] - trace[wave.Onset]) < FootShare * height && onset + 2 < end)
        {
            onset++;
        }

        while (Math.Abs(trace[end - 1] - trace[wave.End]) < FootShare * height && end - 2 > onset)
        {
            end--;
        }

        return new Wave(onset, end);
    }

    private readonly record struct Deflection(Wave Span, float Microvolts);
}
