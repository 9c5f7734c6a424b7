using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Doctor;

/// <summary>What a front end gave in some seconds on one of its test inputs, through the monitor's own path.</summary>
internal sealed class Trial
{
    // The first samples follow a restart of the chip's filter.
    private const int SettlingFrames = SampleClock.RateHz / 5;
    private const int MostKeptFrames = 10 * SampleClock.RateHz;

    private readonly List<Frame> _kept = [];

    public int Frames { get; private set; }

    public int Lost { get; private set; }

    /// <summary>The last one that was named.</summary>
    public FrontEndFault? Fault { get; private set; }

    public string? Identity { get; private set; }

    public double? RateError { get; private set; }

    public bool? HasRealTimePriority { get; private set; }

    public bool MostlyLost => 2 * Lost >= Frames;

    public static Trial Run(
        FrontEndRig rig, ChannelInput input, ChannelSet channels, double seconds, CancellationToken stop)
    {
        var trial = new Trial();
        try
        {
            using var frontEnd = rig.Open(input, channels);
            frontEnd.Start(stop);
            trial.Read(frontEnd, (int)(seconds * SampleClock.RateHz), stop);
            (trial.Identity, trial.RateError) = (frontEnd.Identity, frontEnd.RateError);
            trial.HasRealTimePriority = frontEnd.HasRealTimePriority;
        }
        catch (FrontEndException refusal)
        {
            trial.Fault = refusal.Fault;
        }

        return trial;
    }

    /// <summary>
    /// How far a channel's samples spread, without this share of the lowest and of the highest. NaN if it clips.
    /// </summary>
    public double SpreadUv(int channel, double share)
    {
        float[] sorted = [.. _kept.Select(frame => frame[channel]).Order()];
        var skipped = (int)(share * sorted.Length);
        return sorted is [] or [float.NaN, ..] ? double.NaN : sorted[^(skipped + 1)] - sorted[skipped];
    }

    private void Read(LiveFrontEnd frontEnd, int wanted, CancellationToken stop)
    {
        var frames = new Frame[SampleClock.RateHz];
        for (var read = 0; Frames < wanted && frontEnd.Read(frames, stop) is { IsEnd: false } block;)
        {
            Fault = block.Fault ?? Fault;
            for (var i = 0; i < block.Count && Frames < wanted; i++)
            {
                if (read++ < SettlingFrames)
                {
                    continue;
                }

                Frames++;
                if (frames[i].MissingChannels == ChannelSet.All)
                {
                    Lost++;
                }
                else if (_kept.Count < MostKeptFrames)
                {
                    _kept.Add(frames[i]);
                }
            }
        }
    }
}
