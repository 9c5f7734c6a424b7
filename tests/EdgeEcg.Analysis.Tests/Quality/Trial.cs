using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Quality;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats;
using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Tests.Quality;

/// <summary>Makes recordings, spoils them, and runs them through the engine to the quality check.</summary>
internal static class Trial
{
    public const int Second = SampleClock.RateHz;

    public static Frame[] Heart(params HeartSegment[] script) => new SyntheticHeart(script).ReadToEnd();

    public static Frame[] Sinus(double seconds = 10) => Heart(new HeartSegment(Rhythm.Sinus, seconds));

    /// <summary>What the check for fibrillation makes of the last four seconds.</summary>
    public static string? FibrillationIn(ReadOnlySpan<Frame> raw, Montage montage)
    {
        using var trace = new CoarseTrace(raw[^FibrillationCheck.Frames..]);
        return FibrillationCheck.Reason(new Waveform(trace, 0), raw[^FibrillationCheck.Frames..], montage);
    }

    /// <summary>Rewrites some channels from the time in seconds and the old value.</summary>
    public static Frame[] Change(this Frame[] frames, ChannelSet channels, Func<double, float, double> value) =>
    [
        .. frames.Select((frame, i) =>
        {
            foreach (var channel in channels)
            {
                var changed = (float)value(SampleClock.Seconds(i), frame[channel]);
                frame = new(frame.Microvolts.WithElement(channel, changed));
            }

            return frame;
        }),
    ];

    /// <summary>Adds a disturbance to one electrode, and so to each lead that is measured against it.</summary>
    public static Frame[] Disturb(this Frame[] frames, Electrodes electrode, Func<double, double> microvolts)
    {
        const float Third = -1f / 3;
        var own = Vector256.Create(Enumerable.Range(0, Frame.Channels)
            .Select(channel => ElectrodeWiring.PositiveOf(channel) == electrode ? 1f : 0).ToArray());
        var share = electrode switch
        {
            Electrodes.RA => Vector256.Create(-1, -1, Third, Third, Third, Third, Third, Third),
            Electrodes.LA or Electrodes.LL => own + Vector256.Create(0, 0, Third, Third, Third, Third, Third, Third),
            _ => own,
        };
        return [.. frames.Select((frame, i) =>
            new Frame(frame.Microvolts + (share * (float)microvolts(SampleClock.Seconds(i)))))];
    }

    public static Frame[] Rewire(this Frame[] frames, Func<Frame, (float One, float Two)> limbs) => Array.ConvertAll(
        frames, frame => new Frame(frame.Microvolts.WithElement(0, limbs(frame).One).WithElement(1, limbs(frame).Two)));

    public static Frame[] SwapArms(this Frame[] frames) => frames.Rewire(frame => (-frame[Lead.I], frame[Lead.III]));

    public static QualityReport Judge(this Frame[] frames, Montage? montage = null, Electrodes off = Electrodes.None)
    {
        var reports = new List<QualityReport>();
        var cutter = new WindowCutter(
            montage ?? Montage.TwelveLead, Patient.Unknown, window => reports.Add(QualityCheck.Judge(window)));
        cutter.Push(frames, off);
        cutter.Complete();
        return Assert.Single(reports);
    }

    public static (Frame[] Frames, Montage Montage) Read(string header)
    {
        using var recording = Recordings.Open(header);
        var source = new RecordingFrames(recording);
        return (source.AtRate(SampleClock.RateHz).ReadToEnd(), source.Montage);
    }

    public static List<QualityReport> JudgeFile(string header)
    {
        var reports = new List<QualityReport>();
        using var recording = Recordings.Open(header);
        WindowCutter.Run(new RecordingFrames(recording), recording.Patient, w => reports.Add(QualityCheck.Judge(w)));
        return reports;
    }

    public static double Sine(double hz, double seconds) => Math.Sin(Math.Tau * hz * seconds);

    /// <summary>Noise between −1 and 1.</summary>
    public static double Noise(this Random random) => random.NextDouble() - random.NextDouble();
}
