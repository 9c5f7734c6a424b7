using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Formats;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor;

/// <summary>
/// Feeds a started front end's frames to the pipeline, and its faults to the status, until they end or it is stopped.
/// </summary>
/// <param name="mostFrames">Ends the stream by itself after this many.</param>
internal sealed class Acquisition(IFrontEnd frontEnd, Pipeline pipeline, long mostFrames, Switchboard board)
    : BackgroundService
{
    // Loss that goes on is said once a minute.
    private const int LossNoticeFrames = 60 * SampleClock.RateHz;

    private volatile bool _stopped;
    private FrontEndFault? _named;
    private long _nextLossCount;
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
            Name(block.Fault);
            pipeline.Push(frames.AsSpan(0, block.Count), block.Off);
            NoteLoss(frontEnd.SamplesLost);
        }
    }

    private void Name(FrontEndFault? fault)
    {
        if (fault == _named)
        {
            return;
        }

        // The new name goes up before the old one comes down, so that the status never looks sound in between.
        if (fault is not null)
        {
            board.SetFault(fault.Code, FrontEndSettings.InUsersWords(fault.Text));
        }
        else
        {
            board.Warn("The front end is sound again.");
        }

        if (_named is not null && _named.Code != fault?.Code)
        {
            board.SetFault(_named.Code, null);
        }

        _named = fault;
    }

    private void NoteLoss(long lost)
    {
        if (lost != board.Condition.SamplesLost && pipeline.Position >= _nextLossCount)
        {
            Count(lost);
        }

        // A fault that has a name has been logged by it.
        if (_named is not null)
        {
            _lostSaid = lost;
        }
        else if (pipeline.Position >= _nextLossNotice && lost > _lostSaid)
        {
            board.Warn($"{Words.Count(lost - _lostSaid, "sample")} could not be read in time.");
            (_lostSaid, _nextLossNotice) = (lost, pipeline.Position + LossNoticeFrames);
        }
    }

    private void Count(long lost)
    {
        board.Update(now => now with { SamplesLost = lost });
        _nextLossCount = pipeline.Position + SampleClock.RateHz;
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
