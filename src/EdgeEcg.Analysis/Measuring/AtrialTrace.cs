using System.Runtime.CompilerServices;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using static EdgeEcg.Analysis.Measuring.Traces;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>
/// The slope of a window between its QRS complexes, at a quarter of the rate. A slope needs no baseline, and a
/// stretch is blanked by setting it to 0.
/// </summary>
internal sealed class AtrialTrace : IDisposable
{
    /// <summary>Frames in one step.</summary>
    public const int Step = 4;

    public const int StepMs = Step * Ms;

    // The shape of an odd beat is not known, so it is blanked from before its QRS to the end of its T wave.
    private const int OddBefore = 80 / Ms;
    private const int OddAfter = 400 / Ms;
    private const int Margin = 12 / Ms;

    private readonly RentedFrames _memory;

    public AtrialTrace(EcgWindow window, ChannelSet usable, BeatTemplate beat, BeatMatch[] matches, WaveEdges edges)
    {
        var signal = window.Filtered.Vectors();
        var mask = usable.Mask();
        var raw = window.Raw.Span;
        Visible = new bool[window.Length / Step];
        _memory = new RentedFrames(3 * Length);
        Span<Channels> slope = Part(0), residual = Part(1);
        for (var i = 0; i < slope.Length; i++)
        {
            residual[i] = slope[i] = Rise(signal, i * Step) * mask;
            Visible[i] = !raw[i * Step].MissingChannels.Contains(usable);
        }

        var average = beat.Trace;
        var tEnd = Math.Min(average.Length - 1, (edges.T?.End ?? edges.Qrs.End + (300 / Ms)) + Margin);
        Diastole = (bool[])Visible.Clone();
        foreach (var match in matches)
        {
            var anchor = (int)(match.AnchorSample - window.StartSample);
            var origin = anchor - beat.Anchor;
            var (from, to) = match.IsAlike
                ? (origin + edges.Qrs.Onset - (Margin / 2), origin + edges.Qrs.End + Margin)
                : (anchor - OddBefore, anchor + OddAfter);
            for (var i = Math.Max(0, from / Step); i < slope.Length && i * Step <= Math.Max(to, origin + tEnd); i++)
            {
                Visible[i] &= i * Step > to;
                Diastole[i] = false;
                residual[i] -= match.IsAlike ? Rise(average, (i * Step) - origin) : Channels.Zero;
            }
        }

        // The window may open on the T wave of a beat that it does not hold.
        var unseenTEnd = (int)(matches[0].AnchorSample - window.StartSample) - beat.RrBefore - beat.Anchor + tEnd;
        var unseen = Math.Clamp(Math.Min(unseenTEnd, tEnd - beat.Anchor) / Step, 0, slope.Length);
        Visible.AsSpan(0, unseen).Clear();
        Diastole.AsSpan(0, unseen).Clear();
        BlankAndSmooth(slope);
        BlankAndSmooth(residual);
    }

    /// <summary>With the average T wave subtracted from each beat.</summary>
    public ReadOnlySpan<Channels> Residual => Part(1);

    /// <summary>With the T waves left in: waves that keep step with the QRS would be subtracted with them.</summary>
    public ReadOnlySpan<Channels> WithT => Part(0);

    /// <summary>False where the trace is blanked.</summary>
    public bool[] Visible { get; }

    /// <summary>True from the end of a T wave to the next QRS, where nothing was subtracted.</summary>
    public bool[] Diastole { get; }

    public int Length => Visible.Length;

    /// <summary>The share of some steps that is not blanked.</summary>
    public double VisibleShare(int from, int count) =>
        from < 0 || from + count > Length ? 0 : (double)Visible.AsSpan(from, count).Count(true) / count;

    public void Dispose() => _memory.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Channels Rise(ReadOnlySpan<Channels> trace, int at) =>
        (trace.At(at + 3) + trace.At(at + 1) - trace.At(at - 1) - trace.At(at - 3)) * 0.5f;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Channels> Part(int index) => _memory.Vectors.Slice(index * Length, Length);

    private void BlankAndSmooth(Span<Channels> slope)
    {
        for (var i = 0; i < slope.Length; i++)
        {
            if (!Visible[i])
            {
                slope[i] = Channels.Zero;
            }
        }

        Lanes.Smooth(slope, 2, Part(2));
        Lanes.Smooth(Part(2), 1, slope);
    }
}
