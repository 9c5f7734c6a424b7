using System.Collections.Concurrent;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Inference;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <summary>Turns the clinic's requests into records and answers, on a thread and with an engine of its own.</summary>
/// <param name="onStored">Called for each record that was put in the outbox.</param>
/// <param name="onAnswered">Called when a request is done with.</param>
internal sealed class RequestDesk(
    Switchboard board, DeviceStore store, bool ringIsOn, Action onStored, Action onAnswered) : BackgroundService
{
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(5);

    // By then the block that holds a stretch's last frame has been written.
    private static readonly TimeSpan RingLag = TimeSpan.FromSeconds(SampleClock.Seconds(RingRecorder.BlockFrames) + 10);

    private readonly ConcurrentDictionary<string, bool> _answered = [];
    private readonly AutoResetEvent _asked = new(false);
    private readonly Lock _serving = new();
    private volatile IReadOnlyList<StretchRequest> _requests = [];

    /// <summary>All that the clinic still asks for.</summary>
    public void Take(IReadOnlyList<StretchRequest> requests)
    {
        _requests = requests;
        foreach (var settled in _answered.Keys.Except(requests.Select(request => request.Id)))
        {
            _answered.TryRemove(settled, out _);
        }

        _asked.Set();
    }

    /// <summary>Serves the requests whose time has passed. True if there was one.</summary>
    /// <param name="ringIsComplete">No more will be written, so there is nothing to wait for.</param>
    public bool Serve(bool ringIsComplete, CancellationToken stop)
    {
        lock (_serving)
        {
            var served = false;
            while (_requests.FirstOrDefault(IsDue) is { } request)
            {
                if (TryAnswer(request, stop) is not { } answer)
                {
                    // The disk is failing, and the clinic's next reply brings the request again.
                    _requests = [];
                    break;
                }

                _answered[request.Id] = served = true;
                store.Notes.Put(NoteKinds.Answers, request.Id, answer);
                onAnswered();
            }

            return served;
        }

        bool IsDue(StretchRequest request) => !_answered.ContainsKey(request.Id)
            && (ringIsComplete || Objection(request) is not null
                || request.Start.AddSeconds(request.Seconds) < store.Clock.Now - RingLag);
    }

    public override void Dispose()
    {
        base.Dispose();
        _asked.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => OwnThread.Run("Ring requests", () =>
    {
        while (WaitHandle.WaitAny([stoppingToken.WaitHandle, _asked], LookEvery) != 0)
        {
            Serve(ringIsComplete: false, stoppingToken);
        }
    });

    private string? Objection(StretchRequest request) =>
        !ringIsOn ? "This device keeps no ring."
        : request.Seconds is not (> 0 and <= StretchRequest.LongestSeconds)
            ? $"A stretch must last up to {StretchRequest.LongestSeconds} s."
        : request.Start > store.Clock.Now.AddDays(1) ? "That time is more than a day ahead."
        : null;

    private StretchAnswer? TryAnswer(StretchRequest request, CancellationToken stop)
    {
        if (Objection(request) is { } objection)
        {
            return new(request.Id, 0, objection);
        }

        var settings = board.Settings;
        var (records, seconds) = (0, 0.0);
        try
        {
            // The monitor has said at its start if the model is missing.
            var classifier = ModelPacks.TryOpen(settings.Model, _ => { });
            using var ownedClassifier = classifier as IDisposable;
            var assessor = new Assessor(
                new() { Classifier = classifier, Rules = settings.Rules, Sensitivity = settings.Sensitivity });
            foreach (var record in new StretchMaker(store.Ring, store.Clock, settings, assessor.Assess).Make(request))
            {
                stop.ThrowIfCancellationRequested();
                store.Outbox.Add(record, FlaggedRecordCodec.Encode(record));
                (records, seconds) = (records + 1, seconds + record.Waveform.Seconds);
                onStored();
            }
        }
        catch (Exception fault) when (StateFolder.IsDiskFault(fault))
        {
            return null;
        }
        catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
        {
            return new(request.Id, records, $"The device could not cut the stretch. {fault.Message}");
        }

        // The chip's clock may be 2 % off.
        return new(
            request.Id,
            records,
            seconds >= (0.98 * request.Seconds) - 1
                ? null
                : $"The ring holds {seconds:0} s of the {request.Seconds:0} s. For the rest the monitor or its leads "
                    + "were off, or the time is no longer kept.");
    }
}
