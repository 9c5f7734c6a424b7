using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Inference;
using EdgeEcg.Monitor.Flagging.Home;
using EdgeEcg.Monitor.LocalPage;
using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Sending;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor;

/// <summary>
/// The wearable's service: acquisition, the outbox's writer and the uplink, as hosted services that share no thread.
/// </summary>
/// <param name="open">Called once the state folder is held, so that a second monitor never resets the chip.</param>
internal sealed class MonitorHost(MonitorSettings settings, Func<IFrontEnd> open, IMonitorObserver observer)
{
    // Once stopped, a disk that hangs is given this long before what it holds up is counted as lost.
    private static readonly TimeSpan DiskPatience = TimeSpan.FromSeconds(10);

    /// <summary>Null for a live patient, of whom the clinic profile takes 10 s. A recording is judged whole.</summary>
    public double? ReplaySeconds { get; init; }

    /// <summary>True when the front end waits for its reader, so that waiting for a slow disk loses nothing.</summary>
    public bool CanPause { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>
    /// Runs until the signal ends, and then sends what it can; or until <paramref name="stop"/>, and then leaves what
    /// waits in the outbox. Either way all that was acquired is judged, and what was flagged is stored.
    /// </summary>
    /// <exception cref="IOException">The state folder or the front end cannot be used.</exception>
    public async Task<MonitorSummary> RunAsync(CancellationToken stop)
    {
        using var claim = StateFolder.Claim(settings.State);
        using var frontEnd = open();
        using var outbox = new Outbox(settings.State);
        using var link = settings.Server is null
            ? null
            : new HttpClinicLink(settings.Server, settings.Token, settings.UploadTimeout, Time);
        using var uplink = link is null ? null : new Uplink(outbox, link, observer, Time);

        var classifier = ModelPacks.TryOpen(settings.Model, observer.Warn);
        using var ownedClassifier = classifier as IDisposable;
        var assessor = new Assessor(
            new() { Classifier = classifier, Rules = settings.Rules, Sensitivity = settings.Sensitivity });
        var board = new Switchboard(settings, frontEnd.Montage, Time, observer.Warn)
        {
            IsLive = ReplaySeconds is null,
            Assess = assessor.Assess,
            TimeAt = Clock(),
        };
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var asked = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        board.StopAsked += () => asked.TrySetResult();
        _ = asked.Task.ContinueWith(_ => ending.Cancel(), TaskScheduler.Default);
        using var keeper = new RecordKeeper(outbox.Add, record => OnKept(record, board, uplink), observer.Warn);
        board.RecordMade += record => keeper.Offer(record, CanPause);
        var pipeline = new Pipeline(board, observer);
        var oneEcg = settings is { Profile: Profile.Clinic, Page.IsOn: false } && ReplaySeconds is null;
        using var acquisition = new Acquisition(
            frontEnd, pipeline, oneEcg ? EcgWindow.StandardFrames : long.MaxValue, board);
        await using var side = new SideServices(board);
        side.Add("baseline", BaselineFile.For);
        side.Add("peripherals", PeripheralServices.For);
        side.Add("page", PageServices.For);
        await side.StartedAsync(ending.Token);
        if (!TryStart(frontEnd, ending.Token))
        {
            return new MonitorSummary { CutShort = true, Waiting = TryCount(outbox) };
        }

        observer.OnStarted();
        await RunToEndAsync(acquisition, keeper, uplink, ending.Token);
        return pipeline.Summary with
        {
            Flagged = keeper.Kept,
            NotKept = keeper.NotKept,
            Sent = uplink?.Delivered ?? 0,
            Waiting = keeper.ExecuteTask!.IsCompleted ? TryCount(outbox) : null,
            SamplesLost = frontEnd.SamplesLost,
            Fault = acquisition.Fault,
            CutShort = acquisition.CutShort,
        };
    }

    private static int? TryCount(Outbox outbox)
    {
        try
        {
            return outbox.Count();
        }
        catch (IOException)
        {
            return null;
        }
    }

    private static bool TryStart(IFrontEnd frontEnd, CancellationToken stop)
    {
        if (frontEnd.RateHz != SampleClock.RateHz)
        {
            throw new FrontEndException($"The front end runs at {frontEnd.RateHz} Hz, not {SampleClock.RateHz} Hz.");
        }

        try
        {
            frontEnd.Start(stop);
            return true;
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return false;
        }
    }

    /// <summary>Lets each stage drain into the next. One that crashes stops the rest, and is rethrown.</summary>
    private async Task RunToEndAsync(
        Acquisition acquisition, RecordKeeper keeper, Uplink? uplink, CancellationToken stop)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        BackgroundService[] stages = [.. new BackgroundService?[] { uplink, keeper, acquisition }.OfType<BackgroundService>()];
        foreach (var stage in stages)
        {
            await stage.StartAsync(CancellationToken.None);
            _ = stage.ExecuteTask!.ContinueWith(
                _ => ending.Cancel(), default, TaskContinuationOptions.OnlyOnFaulted, TaskScheduler.Default);
        }

        using var patience = new CancellationTokenSource(Timeout.InfiniteTimeSpan, Time);
        using var onEnding = ending.Token.Register(() =>
        {
            acquisition.Finish();
            keeper.StopWaiting();
            patience.CancelAfter(DiskPatience);
        });

        await acquisition.ExecuteTask!.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        keeper.Finish();
        await keeper.ExecuteTask!.WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (uplink is not null)
        {
            uplink.Finish();
            await uplink.ExecuteTask!.WaitAsync(ending.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await Task.WhenAll(stages.Select(stage => stage.StopAsync(patience.Token)));
        await Task.WhenAll(stages.Select(stage => stage.ExecuteTask!).Where(task => task.IsFaulted));
    }

    /// <summary>A replay is dated as if it had just ended, so that its records are in order and in the past.</summary>
    private Func<long, DateTimeOffset> Clock()
    {
        var started = Time.GetUtcNow();
        return position => ReplaySeconds is { } length
            ? started.AddSeconds(SampleClock.Seconds(position) - length)
            : Time.GetUtcNow();
    }

    private void OnKept(FlaggedRecord record, Switchboard board, Uplink? uplink)
    {
        observer.OnFlagged(record);
        uplink?.Notify(record.Urgency);
        board.TellKept(record);
    }
}
