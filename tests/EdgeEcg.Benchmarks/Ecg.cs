using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Benchmarks;

/// <summary>What the benchmarks work on: a synthetic sinus rhythm in 12 leads, 10 s for each operation.</summary>
internal static class Ecg
{
    public const int Windows = 6;

    public static Frame[] Minute { get; } = new SyntheticHeart(new HeartSegment(Rhythm.Sinus, 60)).ReadToEnd();

    /// <summary>The minute's last window, with frames of its own.</summary>
    public static EcgWindow Window { get; } = LastWindow();

    public static IFrameSource Source(ReadOnlyMemory<Frame> frames) =>
        FrameSources.FromMemory(frames, SampleClock.RateHz, Montage.TwelveLead);

    private static EcgWindow LastWindow()
    {
        EcgWindow? last = null;
        WindowCutter.Run(Source(Minute), default, window => last = new EcgWindow
        {
            StartSample = window.StartSample,
            Raw = window.Raw.ToArray(),
            Filtered = window.Filtered.ToArray(),
            Beats = window.Beats,
            Montage = window.Montage,
        });
        return last!;
    }
}
