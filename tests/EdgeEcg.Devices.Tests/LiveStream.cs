using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using static EdgeEcg.Devices.Tests.Streams;

namespace EdgeEcg.Devices.Tests;

/// <summary>What a live front end gave, of a patient whose every sample tells its true time.</summary>
internal sealed class LiveStream(IFrontEnd frontEnd)
{
    private readonly Frame[] _block = new Frame[100];

    public List<(Frame Frame, Electrodes Off, string? Fault)> Read { get; } = [];

    /// <summary>The faults in their order, with null for each sound stretch.</summary>
    public string?[] Faults =>
        [.. Read.Where((one, n) => n == 0 || one.Fault != Read[n - 1].Fault).Select(one => one.Fault)];

    public double MissingS => Read.Count(one => one.Frame.MissingChannels == ChannelSet.All) / 500.0;

    /// <summary>Each channel rises by 2 mV a second, from 1 mV × its number.</summary>
    public static IFrameSource Clockwork() => new ClockworkPatient();

    public static LiveStream Of(IFrontEnd frontEnd, double seconds)
    {
        frontEnd.Start(Token);
        return new LiveStream(frontEnd).For(seconds);
    }

    public LiveStream For(double seconds)
    {
        var end = Read.Count + (seconds * 500);
        return Until(() => Read.Count >= end, seconds + 1);
    }

    public LiveStream Until(Func<bool> condition, double mostS = 120)
    {
        for (var end = Read.Count + (mostS * 500); !condition();)
        {
            var block = frontEnd.Read(_block, Token);
            if (block.IsEnd || Read.Count > end)
            {
                Assert.Fail($"It never came. Faults: {string.Join(", ", Faults)}");
            }

            Read.AddRange(_block.Take(block.Count).Select(frame => (frame, block.Off, block.Fault?.Code)));
        }

        return this;
    }

    /// <summary>By how much the stream's time from one moment to another differs from the patient's.</summary>
    public double ErrorMs(double fromS, double toS) => (toS - fromS - TrueS(toS) + TrueS(fromS)) * 1000;

    /// <summary>The most that any interval of a second is shortened or lengthened, gaps and all.</summary>
    public (double ShortenedMs, double LengthenedMs) WorstIntervals(double fromS)
    {
        var (lags, least, most) = (new List<double>(), double.MaxValue, double.MinValue);
        for (var n = (int)(fromS * 500); n < Read.Count; n++)
        {
            if (float.IsFinite(Read[n].Frame[0]))
            {
                lags.Add((n * 2) - (Read[n].Frame[0] / ClockworkPatient.UvPerS * 1000));
                var errorMs = lags[^1] - lags[Math.Max(0, lags.Count - 501)];
                (least, most) = (Math.Min(least, errorMs), Math.Max(most, errorMs));
            }
        }

        return (-least, most);
    }

    private double TrueS(double streamS) => Read[(int)Math.Round(streamS * 500)].Frame[0] / ClockworkPatient.UvPerS;

    private sealed class ClockworkPatient : IFrameSource
    {
        public const double UvPerS = 2000;

        private long _next;

        public Montage Montage => Montage.TwelveLead;

        public double RateHz => 500;

        public int Read(Span<Frame> frames)
        {
            foreach (ref var frame in frames)
            {
                frame = new Frame(Vector256.CreateSequence((float)(_next++ / RateHz * UvPerS), 1000));
            }

            return frames.Length;
        }
    }
}
