using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Quality;

/// <summary>Decides which leads of a window can be read, and what to do about the others.</summary>
internal static class QualityCheck
{
    // Some machines store 8 s, which is enough to read; a diagnostic ECG has 10 s, give or take a few samples.
    private const int ReadableFrames = 8 * SampleClock.RateHz;
    private const int DiagnosticFrames = EcgWindow.StandardFrames * 98 / 100;

    private const float MostBlindShare = 0.2f;
    private const float MostSpoiledShare = 0.4f;

    // A retake is worth its minute when a lead is spoiled for over 2 s, or noise hides most of one lead's worth of the
    // twelve. I and II count three times each, since they make all six limb leads.
    private const int MostSpoiledBlocks = 2 * SignalBlocks.PerSecond;
    private const float MostHiddenLeads = 0.75f;
    private const float LeadsOfALimbChannel = 3;

    // Beats too sparse to be told by their likeness: 30 a minute or fewer.
    private const int MostSparseBeats = 5;

    // Past 130 a minute P waves hide in T waves, and a ventricular origin can mimic any swap.
    private const int MostBeatsForSwap = 22;

    public static QualityReport Judge(EcgWindow window)
    {
        var (fitted, named) = (window.Montage.Fitted, window.Montage.Named);
        if (window.Length < FibrillationCheck.Frames)
        {
            return new(ChannelSet.None, Readable: false, Retake: true, [QualityAdvice.TooShort(window.Length)]);
        }

        using var trace = new CoarseTrace(window.Raw.Span);
        var waveforms = Waveform.Across(trace);
        var survey = new FaultSurvey(trace, window.Raw.Span, waveforms);
        survey.Note(LeadFaults.Off, window.ElectrodesOff.SpoiledChannels());
        var unbroken = fitted - Lanes.Above(survey.SpoiledBlocks, 0) - survey.With(LeadFaults.Off);
        var sound = fitted - Lanes.Above(survey.BlindBlocks, MostBlindShare * survey.Blocks)
            - Lanes.Above(survey.SpoiledBlocks, MostSpoiledShare * survey.Blocks);
        var sparse = window.Beats.Count <= MostSparseBeats;
        var evidence = new HeartEvidence(trace, waveforms, sound, sparse);
        var fibrillation = waveforms.Select(part => FibrillationCheck.Reason(part, window.Raw.Span, window.Montage))
            .LastOrDefault(reason => reason is not null);

        // Without beats to vouch for a lead, only its stillness can.
        var still = (evidence.Calm & evidence.Clean & unbroken) - survey.HeavyMains;
        var usable = fibrillation is not null ? Fibrillating(waveforms, fitted, sound) | evidence.Heart
            : sparse ? evidence.Heart | still
            : evidence.Heart;
        var quiet = fibrillation is not null ? ChannelSet.None
            : window.Beats.Count < 2 ? still
            : (usable & unbroken & evidence.Clean) - survey.MainsSurge;
        var swap = fibrillation is null && SuitsSwapCheck(window)
            ? SwapCheck.Find(trace, survey, evidence.Heart & named, unbroken & named)
            : LimbSwap.None;

        var falsified = swap == LimbSwap.None ? ChannelSet.None : ChannelSet.Limbs;
        survey.Note(LeadFaults.NoEcg, sound - usable - falsified);
        survey.Note(LeadFaults.Muscle, evidence.Muscle);
        survey.Note(LeadFaults.Motion, evidence.Motion - survey.With(LeadFaults.Missing | LeadFaults.Flat));
        var heartbeat = fibrillation is not null || !quiet.IsEmpty || (!usable.IsEmpty && window.Beats.Count >= 2);
        var readable = fibrillation is not null || (heartbeat && window.Length >= ReadableFrames);
        var retake = !readable || swap != LimbSwap.None || window.Length < DiagnosticFrames
            || (usable & named) != ChannelSet.All || IsMarred(survey, evidence);

        // With limb leads alone, the swapped ones must still serve for the rhythm.
        usable -= falsified.Contains(usable) ? ChannelSet.None : falsified;
        var advice = Advise(window, trace, survey, swap, heartbeat).ToList();
        return new QualityReport(usable, readable, retake, retake && advice.Count == 0 ? [QualityAdvice.Faint] : advice)
        {
            Faults = [.. survey.Faults.Select((faults, channel) => fitted.Contains(channel) ? faults : default)],
            Swap = swap,
            FibrillationReason = fibrillation,
            Quiet = quiet & usable,
            MayBeNormal = readable && swap == LimbSwap.None && fibrillation is null && !evidence.MayFibrillate
                && !evidence.Beating.IsEmpty && window.Beats.Count > 2,
        };
    }

    /// <summary>The channels that show the heart in any stretch: the sound ones, or failing those the others.</summary>
    private static ChannelSet Fibrillating(Waveform[] waveforms, ChannelSet fitted, ChannelSet sound)
    {
        var seen = waveforms.Aggregate(ChannelSet.None, (all, waveform) => all | waveform.Heart);
        return seen & ((seen & sound).IsEmpty ? fitted : sound);
    }

    private static bool IsMarred(FaultSurvey survey, HeartEvidence evidence)
    {
        var hidden = Vector256.Sum(Lanes.Only(evidence.HiddenShare, ChannelSet.Chest))
            + (LeadsOfALimbChannel * Vector256.Sum(Lanes.Only(evidence.HiddenShare, ChannelSet.Limbs)));
        var broken = Lanes.Above(survey.SpoiledBlocks, MostSpoiledBlocks) | survey.LostContact
            | survey.With(LeadFaults.Clipped | LeadFaults.Off);
        return hidden > MostHiddenLeads || !broken.IsEmpty;
    }

    private static bool SuitsSwapCheck(EcgWindow window) => window.Beats.Count <= MostBeatsForSwap
        && 2 * window.Beats.Count(beat => beat.Class == BeatClass.Ventricular) < window.Beats.Count;

    private static IEnumerable<string> Advise(
        EcgWindow window, CoarseTrace trace, FaultSurvey survey, LimbSwap swap, bool heartbeat)
    {
        if (!heartbeat)
        {
            yield return QualityAdvice.NoHeartbeat;
        }

        if (swap != LimbSwap.None)
        {
            yield return QualityAdvice.For(swap);
        }

        var remedies = QualityAdvice.For(survey, window.Montage, window.ElectrodesOff, () => SparesThree(trace));
        foreach (var advice in remedies)
        {
            yield return advice;
        }

        if (window.Length < DiagnosticFrames)
        {
            yield return QualityAdvice.TooShort(window.Length);
        }

        if (window.Montage.Named != ChannelSet.All)
        {
            yield return QualityAdvice.NotFitted(window.Montage);
        }
    }

    /// <summary>Whether III has under a quarter of the power of I and of II.</summary>
    private static bool SparesThree(CoarseTrace trace)
    {
        var mean = Lanes.Mean(trace.Fine);
        var (one, two, three) = (0f, 0f, 0f);
        foreach (var sample in trace.Fine)
        {
            var (ofOne, ofTwo) = (sample[0] - mean[0], sample[1] - mean[1]);
            (one, two) = (one + (ofOne * ofOne), two + (ofTwo * ofTwo));
            three += (ofTwo - ofOne) * (ofTwo - ofOne);
        }

        return 4 * three < Math.Min(one, two);
    }
}
