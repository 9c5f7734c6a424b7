using EdgeEcg.Signals;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>The end of T as a physician finds it with a ruler, which leaves out a U wave and a slow tail.</summary>
internal static class Tangent
{
    private const int SlopeReach = 10 / SampleClock.MsPerFrame;

    // Leads with a lower T wave than this share of the tallest have no limb to lay a ruler on.
    private const double ClearShare = 0.5;

    /// <summary>In frames: the median over the leads with a clear T wave. Null without leads.</summary>
    public static double? TEnd(ReadOnlySpan<Channels> beat, IReadOnlyList<Lead> leads, Wave t)
    {
        var first = Math.Max(0, t.Onset - SlopeReach);
        Span<float> trace = stackalloc float[Math.Min(beat.Length, t.End + SlopeReach + 1)];
        var ends = new (double Microvolts, double Frame)[leads.Count];
        for (var i = 0; i < ends.Length; i++)
        {
            beat[first..].CopyLead(leads[i], trace[first..]);
            ends[i] = InLead(trace, t);
        }

        var tallest = ends.Select(end => end.Microvolts).DefaultIfEmpty().Max();
        return tallest > 0
            ? ends.Where(end => end.Microvolts >= ClearShare * tallest).Select(end => end.Frame).Median()
            : null;
    }

    private static (double Microvolts, double Frame) InLead(ReadOnlySpan<float> beat, Wave t)
    {
        var apex = t.Onset;
        for (var i = t.Onset; i <= t.End; i++)
        {
            apex = Math.Abs(beat[i]) > Math.Abs(beat[apex]) ? i : apex;
        }

        var (sign, steepest, end) = (beat[apex] < 0 ? -1 : 1, 0.0, (double)t.End);
        for (var i = Math.Max(apex, SlopeReach); i <= t.End && i + SlopeReach < beat.Length; i++)
        {
            var fall = sign * (beat[i - SlopeReach] - beat[i + SlopeReach]) / (2.0 * SlopeReach);
            if (fall > steepest)
            {
                (steepest, end) = (fall, i + (sign * beat[i] / fall));
            }
        }

        return (Math.Abs(beat[apex]), Math.Clamp(end, apex, t.End));
    }
}
