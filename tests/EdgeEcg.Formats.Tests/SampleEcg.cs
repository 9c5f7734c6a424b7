using System.Runtime.Intrinsics;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests;

internal static class SampleEcg
{
    /// <summary>60 a minute. From the R peak, P lasts from −200 to −100 ms, QRS ±45 ms, and T until 360 ms.</summary>
    public static (RecordWaveform Waveform, RecordBeat[] Beats) Sinus(
        double seconds, double rateHz = 500, float gain = 1)
    {
        var p = Vector256.Create(90f, 140, 50, 60, 70, 70, 70, 70);
        var r = Vector256.Create(800f, 1200, -800, -1100, 500, 1300, 1400, 1000);
        var t = Vector256.Create(220f, 320, 80, 400, 420, 400, 330, 250);
        var frames = Enumerable.Range(0, (int)(seconds * rateHz)).Select(i => (i / rateHz % 1) - 0.5).Select(s =>
            new Frame(gain * ((p * Arch(s + 0.15, 0.05)) + (r * Spike(s)) + (t * Arch(s - 0.26, 0.1)))));
        return (
            new RecordWaveform(rateHz, Montage.TwelveLead, [.. frames]),
            [.. Enumerable.Range(0, (int)seconds).Select(i => new RecordBeat((int)((i + 0.5) * rateHz), 'N'))]);
    }

    private static float Spike(double s) => (float)Math.Max(0, 1 - (Math.Abs(s) / 0.045));

    private static float Arch(double s, double reach) =>
        Math.Abs(s) < reach ? (float)Math.Cos(s / reach * Math.PI / 2) : 0;
}
