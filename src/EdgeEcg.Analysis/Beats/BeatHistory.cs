using System.Runtime.CompilerServices;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>All that is remembered of a stream's beats: the last few, their shapes and their rhythm.</summary>
internal sealed class BeatHistory
{
    public const float LongestRrMs = 3000;

    /// <summary>More than can wait for their class, with the beats before them that they are compared to.</summary>
    public const int Size = 32;

    private const float ShortestRrMs = 150;

    private readonly SeenBeat[] _beats = [.. Enumerable.Range(0, Size).Select(_ => new SeenBeat())];
    private int _pairs;

    public BeatHistory(BeatSignal signal) => (Signal, Bank) = (signal, new TemplateBank(signal));

    public BeatSignal Signal { get; }

    public TemplateBank Bank { get; }

    public RecentRhythm Rhythm { get; } = new();

    /// <summary>How alike the P waves of neighbouring conducted beats have lately been.</summary>
    public Lanes PSteadiness { get; private set; }

    /// <summary>How many beats were ever added.</summary>
    public long Count { get; private set; }

    public SeenBeat this[long index] => _beats[index % Size];

    /// <summary>Adds the beat at a peak, whose T wave has been seen.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(long peak)
    {
        var before = Count > 0 ? this[Count - 1] : null;
        var beat = this[Count++];
        beat.Peak = peak;
        Bank.Match(beat);
        Time(beat, before);
        if (beat.Template is not { } template)
        {
            return;
        }

        var follows = before?.Template is not null;
        beat.RunLength = follows && before!.TemplateId == beat.TemplateId ? Math.Min(before.RunLength + 1, 1000) : 1;
        beat.HasSpike = PacingSpike.Leads(beat, Signal);
        if (follows && beat.HasRr && before!.HasRr && before.Template!.Id == before.TemplateId)
        {
            before.Template.AddPause(beat.Earliness);
        }

        var slowMs = Math.Max(Math.Min(Rhythm.Quantile(0.85f), Rhythm.Quantile(0.85f, 16)), Rhythm.SinusMs);
        Bank.Learn(beat, template, late: Rhythm.Count == 0 || beat.RrMs >= 0.88f * slowMs);
        if (template == Bank.Reference && beat.RunLength > 1)
        {
            var steadiness = Likeness.OfWaves(beat.Shape.LateP, before!.Shape.LateP).Correlation;
            _pairs = Math.Min(_pairs + 1, 16);
            PSteadiness += (steadiness - PSteadiness) * beat.Usable * before.Usable / _pairs;
        }

        if (beat.HasRr)
        {
            Rhythm.Add(beat.RrMs, template == Bank.Reference && beat.RunLength > 1);
        }
    }

    private void Time(SeenBeat beat, SeenBeat? before)
    {
        const int LongestRrFrames = (int)LongestRrMs / SampleClock.MsPerFrame;
        beat.HasRr = before is not null
            && !Signal.Present(Math.Max(before.Peak, beat.Peak - LongestRrFrames), beat.Peak).IsEmpty;
        beat.RrMs = beat.HasRr
            ? Math.Clamp((beat.Middle - before!.Middle) * BeatSignal.MsPerPoint, ShortestRrMs, LongestRrMs)
            : Rhythm.Quantile(0.5f);
        beat.Earliness = beat.HasRr && before!.HasRr ? Math.Clamp(MathF.Log(beat.RrMs / before.RrMs), -1, 1) : 0;
    }
}
