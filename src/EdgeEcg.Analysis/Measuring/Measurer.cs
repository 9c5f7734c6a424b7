using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Measuring.Traces;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>Measures a window on its usable channels.</summary>
internal static class Measurer
{
    // A wave whose mean in the frontal plane is smaller than this points nowhere in particular.
    private const double SmallestAxisMicrovolts = 5;

    /// <param name="misplaced">Channels that are not the lead they are named for, and serve for time alone.</param>
    public static Measurements Measure(EcgWindow window, ChannelSet usable, ChannelSet misplaced = default)
    {
        usable &= window.Montage.Fitted;
        if (usable.IsEmpty)
        {
            return Measurements.None;
        }

        double? rrS = RrIntervals.Ms(window, usable) is { Length: > 0 } rrMs ? rrMs.Average() / 1000 : null;
        var rate = new Measurements { HeartRateBpm = 60 / rrS };
        if (BeatFamilies.Match(window, usable) is not { } matches
            || BeatAverager.Average(window, usable, matches) is not { } beat
            || Delineator.Find(beat, usable.Count) is not { } candidates)
        {
            return rate;
        }

        var (_, qrs, t) = candidates;
        var baseline = Delineator.Baseline(beat.Trace, qrs);
        foreach (ref var point in beat.Trace)
        {
            point -= baseline;
        }

        using var atrialTrace = new AtrialTrace(window, usable, beat, matches, candidates);
        var atrial = new AtrialAnalyzer(window, usable, beat, matches, candidates, atrialTrace).Analyze();
        var edges = atrial.HasConsistentP ? candidates : candidates with { P = null };
        var named = (usable & window.Montage.Named) - misplaced;
        var leads = Leads.All.Where(lead => named.Contains(lead.Sources())).ToList();
        var limbs = named.Contains(ChannelSet.Limbs);
        double? qtMs = (t?.End - qrs.Onset) * Ms;
        Span<Channels> smooth = stackalloc Channels[beat.Trace.Length];
        Lanes.Smooth(beat.Trace, 8 / Ms, smooth);
        var byLead = new LeadMeasurements[leads.Count];
        for (var i = 0; i < byLead.Length; i++)
        {
            byLead[i] = LeadMeasurer.Measure(beat.Trace, smooth, leads[i], edges);
        }

        return rate with
        {
            PDurationMs = edges.P?.DurationMs,
            PrMs = (qrs.Onset - edges.P?.Onset) * Ms,
            QrsMs = qrs.DurationMs,
            QtMs = qtMs,
            TangentQtMs = t is { } wave ? (Tangent.TEnd(smooth, leads, wave) - qrs.Onset) * Ms : null,
            QtcMs = rrS is null ? null : qtMs / Math.Cbrt(rrS.Value),
            QtcBazettMs = rrS is null ? null : qtMs / Math.Sqrt(rrS.Value),
            PAxisDegrees = limbs && edges.P is { } p
                ? Axis(beat.Trace.Mean(p.Onset, p.End) - ((beat.Trace[p.Onset] + beat.Trace[p.End]) / 2))
                : null,
            QrsAxisDegrees = limbs ? Axis(beat.Trace.Mean(qrs.Onset, qrs.End)) : null,
            TAxisDegrees = limbs && t is var (tOnset, tEnd) ? Axis(beat.Trace.Mean(tOnset, tEnd)) : null,
            AverageBeat = new AverageBeat
            {
                Frames = beat.Frames,
                Anchor = beat.Anchor,
                BeatsAveraged = beat.Anchors.Length,
                Beats = matches,
            },
            Edges = edges,
            Leads = byLead,
            Vectorcardiogram = named == ChannelSet.All ? Vectorcardiogram.Of(beat.Trace, edges) : null,
            Atrial = atrial,
        };
    }

    /// <summary>aVF is smaller than a bipolar lead in its place would be, by √3 / 2.</summary>
    private static double? Axis(Channels mean)
    {
        var (left, down) = (new Frame(mean)[Lead.I], new Frame(mean)[Lead.AVF] * 2 / Math.Sqrt(3));
        return double.Hypot(left, down) >= SmallestAxisMicrovolts
            ? double.RadiansToDegrees(Math.Atan2(down, left))
            : null;
    }
}
