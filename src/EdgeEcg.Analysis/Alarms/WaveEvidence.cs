using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Alarms;

/// <summary>
/// Adds up, second by second, the waveform's evidence of a ventricular rhythm. Each lead has its own sum, so that
/// chance likenesses in the noise of different leads do not add up.
/// </summary>
internal sealed class WaveEvidence(UsualBeat usual)
{
    /// <summary>The correlation from one cycle to the next at which a rhythm is regular.</summary>
    public const float Regular = 0.6f;

    /// <summary>A look turns when about three of its four seconds have.</summary>
    public const int TurningFrames = 3 * SampleClock.RateHz;

    // In log odds. One look counts for so much at most, and a lead among several that disagree must show more.
    private const float MostForALook = 4;
    private const float Enough = 7;
    private const float EnoughAlone = 14;
    private const float Most = 16;

    // The doubt that each look must overcome.
    private const float Toll = 0.4f;

    // A rhythm this fast is flutter. A slower one is fibrillation if it is irregular and not slower still.
    private const float FlutterBpm = 210;
    private const float FibrillationBpm = 190;

    // From here on, broad complexes are dangerous whatever their shape.
    private const float FastestConductedBpm = 200;

    private readonly long[] _onsets = new long[Frame.Channels];
    private Eight _sums;

    /// <summary>The lead with the most evidence.</summary>
    public int Channel { get; private set; }

    /// <summary>Whether the last look showed a ventricular rhythm that nothing refuted.</summary>
    public bool IsShown { get; private set; }

    /// <summary>Whether it is shown, and the looks so far leave no doubt.</summary>
    public bool IsSure { get; private set; }

    public long Onset => _onsets[Channel];

    /// <summary>Up to 1 as the last looks showed fibrillation or flutter, and down to 0 for a tachycardia.</summary>
    public float Fibrillation { get; private set; }

    public void Add(in Look look, in BeatSurvey beats, AlarmLimits limits)
    {
        var chaotic = Lanes.Below(look.Regularity, Regular) & Lanes.Above(look.WavesPerMinute, FibrillationBpm);
        var fibrillating =
            Lanes.Above(look.PFibrillation - (2 * look.PBroad), 0) & (Lanes.Above(look.Bpm, FlutterBpm) | chaotic);
        var slow = Lanes.Below(look.Bpm, (float)limits.VtBpm) & Lanes.Below(look.PFibrillation, 0.5f);
        var p = Vector256.Clamp(
            Lanes.Only(look.PVentricular, ChannelSet.All - slow), Vector256.Create(0.05f), Vector256.Create(0.999f));
        var odds = Vector256.Min(Vector256.Log(p / (Eight.One - p)), Vector256.Create(MostForALook))
            - Vector256.Create(Toll);
        var refuted = !Lanes.Above(odds, 0).IsEmpty && Refutes(look, beats, Largest(odds));
        odds = refuted ? Vector256.Create(-MostForALook) : odds;

        var turned = look.End == Look.Frames ? 0 : look.End - TurningFrames;
        foreach (var channel in Lanes.Below(_sums, float.Epsilon))
        {
            _onsets[channel] = turned;
        }

        var wasIdle = _sums == Eight.Zero;
        _sums = Vector256.Clamp(_sums + odds, Eight.Zero, Vector256.Create(Most));
        var showing = Lanes.Above(odds, 0);
        IsShown = !showing.IsEmpty;
        if (!IsShown)
        {
            IsSure = false;
            return;
        }

        Channel = Largest(Lanes.Only(_sums + odds, showing));
        IsSure = _sums[Channel] >= (showing.Count * 2 >= look.Live.Count ? Enough : EnoughAlone);
        var share = (float)(showing & fibrillating).Count / showing.Count;
        Fibrillation = wasIdle ? share : float.Lerp(Fibrillation, share, 0.4f);
    }

    private static int Largest(Eight values)
    {
        var best = 0;
        for (var channel = 1; channel < Frame.Channels; channel++)
        {
            best = values[channel] > values[best] ? channel : best;
        }

        return best;
    }

    /// <summary>
    /// The patient's usual or paced beats go on, or some lead shows separate beats at a pace of their own. In step with
    /// the suspect lead they prove nothing, since VT can look narrow in one lead.
    /// </summary>
    private bool Refutes(in Look look, in BeatSurvey beats, int suspect)
    {
        var own = beats.UsualShare >= 0.6f || beats.PacedShare >= 0.7f;
        if (own && !look.Countable.IsEmpty && beats.Bpm < FastestConductedBpm)
        {
            return true;
        }

        var offPace = Vector256.Abs((look.Bpm / look.Bpm[suspect]) - Eight.One);
        var inStep = look.Regularity[suspect] > Regular ? Lanes.Below(offPace, 0.08f) : ChannelSet.None;
        var against = Lanes.Above(look.PBeats, 0.9f) - inStep;
        var plain = (Lanes.Above(look.PBeats, 0.99f) & Lanes.Above(look.Regularity, Regular)) - usual.Known;
        return !against.IsEmpty
            && (beats.ConductedShare >= 0.5f || against.Count >= Lanes.Above(look.PVentricular, 0.9f).Count
                || !(against & (plain | usual.GoesOnIn(look))).IsEmpty);
    }
}
