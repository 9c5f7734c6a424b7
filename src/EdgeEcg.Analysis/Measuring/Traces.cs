using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Signals;
using Channels = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Measuring;

/// <summary>Arithmetic on stretches of eight channels. An index beyond either end reads that end.</summary>
internal static class Traces
{
    /// <summary>Milliseconds divided by this are frames.</summary>
    public const int Ms = SampleClock.MsPerFrame;

    public static ReadOnlySpan<Channels> Vectors(this ReadOnlyMemory<Frame> frames) =>
        MemoryMarshal.Cast<Frame, Channels>(frames.Span);

    /// <summary>1 on these channels and 0 on the others.</summary>
    public static Channels Mask(this ChannelSet channels) => Lanes.Only(Channels.One, channels);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T At<T>(this ReadOnlySpan<T> trace, int index) =>
        (uint)index < (uint)trace.Length ? trace[index] : trace[index < 0 ? 0 : trace.Length - 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Length(this Channels vector) => MathF.Sqrt(Vector256.Sum(vector * vector));

    /// <summary>The mean from one index to another, both included.</summary>
    public static Channels Mean(this ReadOnlySpan<Channels> trace, int from, int to)
    {
        var sum = Channels.Zero;
        for (var i = from; i <= to; i++)
        {
            sum += trace.At(i);
        }

        return sum / Math.Max(1, to - from + 1);
    }

    /// <summary>Writes one lead of a trace.</summary>
    public static void CopyLead(this ReadOnlySpan<Channels> trace, Lead lead, Span<float> microvolts)
    {
        var values = MemoryMarshal.Cast<Channels, float>(trace);
        var (channel, (own, ofII)) = lead.Channel() is { } direct ? (direct, (1f, 0f)) : (0, lead.LimbWeights());
        for (var i = 0; i < microvolts.Length; i++)
        {
            var point = values.Slice(i * Frame.Channels, Frame.Channels);
            microvolts[i] = (own * point[channel]) + (ofII * point[1]);
        }
    }

    /// <summary>The spatial velocity in µV/ms, over <paramref name="reach"/> frames either way.</summary>
    public static float[] Velocity(this ReadOnlySpan<Channels> trace, int reach)
    {
        var velocity = new float[trace.Length];
        for (var i = 0; i < velocity.Length; i++)
        {
            velocity[i] = (trace.At(i + reach) - trace.At(i - reach)).Length() / (2 * reach * Ms);
        }

        return velocity;
    }

    /// <summary>Where the largest value lies from one index to another, both included.</summary>
    public static int PeakIn(this ReadOnlySpan<float> values, int from, int to)
    {
        var peak = Math.Clamp(from, 0, values.Length - 1);
        for (var i = peak + 1; i <= Math.Min(to, values.Length - 1); i++)
        {
            peak = values[i] > values[peak] ? i : peak;
        }

        return peak;
    }

    /// <summary>The value with this share of the others below it. There must be at least one.</summary>
    public static T Quantile<T>(this IEnumerable<T> values, double share)
    {
        var sorted = values.ToArray();
        Array.Sort(sorted);
        return sorted[Math.Min(sorted.Length - 1, (int)(share * sorted.Length))];
    }

    public static T Median<T>(this IEnumerable<T> values) => values.Quantile(0.5);
}
