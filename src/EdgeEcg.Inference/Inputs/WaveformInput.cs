using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Inference.Inputs;

/// <summary>The filtered window as 8 leads × 100 Hz, in mV. A lead that is absent or unusable is 0.</summary>
internal static class WaveformInput
{
    public const int RateHz = 100;
    public const int Step = SampleClock.RateHz / RateHz;

    // What a 100 Hz recording and a 500 Hz one have in common, so that the network cannot tell them apart.
    private const double CutoffHz = 40;
    private const int ReachFrames = 50;

    // Larger than any heart's signal: a spike is cut down before it swamps the window.
    private const float LargestMillivolts = 8;

    private static readonly float[] AntiAlias =
        FilterDesign.LinearPhaseLowPass(ReachFrames, CutoffHz, SampleClock.RateHz);

    public static InputTensor Make(Examination examination) =>
        Sample(examination.Window.Filtered.Span, examination.Leads, 0, Step, examination.Window.Length / Step);

    /// <summary>Low-passed samples from any frame on, lead by lead. The signal is held level beyond its ends.</summary>
    public static InputTensor Sample(ReadOnlySpan<Frame> frames, ChannelSet leads, int start, int step, int length)
    {
        var values = new float[Frame.Channels * length];
        if (length == 0)
        {
            return new InputTensor(values, [Frame.Channels, length]);
        }

        using var padded = new RentedFrames(((length - 1) * step) + AntiAlias.Length);
        using var samples = new RentedFrames(length);
        Pad(frames, start - ReachFrames, padded.Frames);
        Decimator.Run(AntiAlias, padded.Vectors, step, samples.Vectors);
        var largest = Vector256.Create(LargestMillivolts);
        foreach (ref var sample in samples.Vectors)
        {
            sample = Vector256.Clamp(sample / 1000, -largest, largest);
        }

        var millivolts = MemoryMarshal.Cast<Vector256<float>, float>(samples.Vectors);
        foreach (var channel in leads)
        {
            var lead = values.AsSpan(channel * length, length);
            for (var i = 0; i < lead.Length; i++)
            {
                lead[i] = millivolts[(i * Frame.Channels) + channel];
            }
        }

        return new InputTensor(values, [Frame.Channels, length]);
    }

    private static void Pad(ReadOnlySpan<Frame> frames, int first, Span<Frame> padded)
    {
        var before = Math.Clamp(-first, 0, padded.Length);
        var inside = frames[Math.Clamp(first, 0, frames.Length)..];
        inside = inside[..Math.Min(inside.Length, padded.Length - before)];
        padded[..before].Fill(frames[0]);
        inside.CopyTo(padded[before..]);
        padded[(before + inside.Length)..].Fill(frames[^1]);
    }
}
