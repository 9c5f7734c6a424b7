using System.Runtime.Intrinsics;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Quality;

/// <summary>Finds ventricular fibrillation and flutter from the waveform alone. It keeps no state.</summary>
internal static class FibrillationCheck
{
    /// <summary>The four seconds that it judges.</summary>
    public const int Frames = Waveform.Samples * CoarseTrace.FramesPerSample;

    // Defibrillators take less than 0.1 mV peak to peak for asystole. No heart gives more than the upper limit.
    private const float SmallestMicrovolts = 100;
    private const float LargestMicrovolts = 15_000;

    // 150 to 600 waves a minute.
    private const float SlowestHz = 2.4f;
    private const float FastestHz = 10.1f;

    private const float MostMissingShare = 0.25f;

    // One lead alone must be surer than leads that agree, since each noisy lead is another chance of a false call.
    private const float SureAlone = 0.99f;
    private const float SureTogether = 0.85f;

    // Tremor and atrial flutter can fill a lead with waves while another still shows the beats.
    private const float VotesForEachAgainst = 2;

    /// <summary>The evidence, or null when there is none.</summary>
    /// <param name="raw">The frames of the trace that <paramref name="waveform"/> is a part of.</param>
    public static string? Reason(Waveform waveform, ReadOnlySpan<Frame> raw, Montage montage)
    {
        var live = montage.Fitted & Lanes.Above(waveform.RangeMicrovolts, SmallestMicrovolts)
            & Lanes.Below(waveform.RangeMicrovolts, LargestMicrovolts);
        var inBand = Lanes.Above(waveform.DominantHz, SlowestHz) & Lanes.Below(waveform.DominantHz, FastestHz);
        if ((live & inBand & Lanes.Above(waveform.PFibrillation, SureTogether)).IsEmpty)
        {
            return null;
        }

        live &= Present(raw.Slice(waveform.Start * CoarseTrace.FramesPerSample, Frames));
        var candidates = Lanes.Only(waveform.PFibrillation, live & inBand);
        var best = Enumerable.Range(0, Frame.Channels).MaxBy(channel => candidates[channel]);
        var votes = Vector256.Sum(Lanes.Only(waveform.PFibrillation, live));
        var against = Vector256.Sum(Lanes.Only(waveform.PBeats, live));
        var agreed = live.Count > 1 && votes > 0.6f * live.Count;
        if (candidates[best] < (agreed ? SureTogether : SureAlone) || votes < VotesForEachAgainst * against)
        {
            return null;
        }

        // A sine's height from trough to crest is 2√2 times its RMS.
        var millivolts = 2 * MathF.Sqrt(2) * waveform.RmsMicrovolts[best] / 1000;
        return $"no distinct QRS for 4 s in {montage.NameOf(best)}: waves of {millivolts:0.00} mV at "
            + $"{60 * waveform.DominantHz[best]:0} a minute, with {waveform.PeakShare[best]:0 %} of the power "
            + "within 1 Hz of that rate";
    }

    private static ChannelSet Present(ReadOnlySpan<Frame> raw) =>
        Lanes.Below(SignalBlocks.CountMissing(raw), MostMissingShare * raw.Length);
}
