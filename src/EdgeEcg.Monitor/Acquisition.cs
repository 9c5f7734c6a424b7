using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Formats;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Signals;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor;

/// <summary>Feeds a started front end's frames to the pipeline, until they end or it is stopped.</summary>
/// <param name="mostFrames">Ends the stream by itself after this many.</param>
internal sealed class Acquisition(IFrontEnd frontEnd, Pipeline pipeline, long mostFrames, Switchboard board)
    : BackgroundService
{
    // Loss that goes on is said once a minute.
    private const int LossNoticeFrames = 60 * SampleClock.RateHz;

    private volatile bool _stopped;
    private long _lostSaid;
    private long _nextLossNotice;

    /// <summary>Why the stream ended early, if it did.</summary>
    public string? Fault { get; private set; }

    /// <summary>Whether a fault or a stop ended the stream before its own end.</summary>
    public bool CutShort { get; private set; }

    /// <summary>Ends the stream. What was acquired is still judged, after which the service ends.</summary>
    public void Finish()
    {
        _stopped = true;
        frontEnd.StopAcquiring();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => OwnThread.Run("ECG analysis", () =>
    {
        using var stopping = stoppingToken.Register(Finish);
        try
        {
            Pump();
            CutShort = Fault is not null || (_stopped && pipeline.Position < mostFrames);
        }
        finally
        {
            Finish();
        }

        // The seconds before a failure are judged too: they may show why the patient fell.
        pipeline.Complete();
    });

    private void Pump()
    {
        var frames = new Frame[Tape.MostAheadFrames];
        while (Math.Min(frames.Length, mostFrames - pipeline.Position) is > 0 and var wanted
            && Read(frames.AsSpan(0, (int)wanted)) is { IsEnd: false } block)
        {
            pipeline.Push(frames.AsSpan(0, block.Count), block.Off);
            if (pipeline.Position >= _nextLossNotice && frontEnd.SamplesLost is var lost && lost > _lostSaid)
            {
                board.Warn(
                    $"{Words.Count(lost - _lostSaid, "sample")} could not be read in time, and count as missing.");
                (_lostSaid, _nextLossNotice) = (lost, pipeline.Position + LossNoticeFrames);
            }
        }
    }

    private FrameBlock Read(Span<Frame> frames)
    {
        try
        {
            return frontEnd.Read(frames);
        }
        catch (Exception fault) when (Recordings.IsFileFault(fault))
        {
            Fault = fault.Message;
            return default;
        }
    }
}
