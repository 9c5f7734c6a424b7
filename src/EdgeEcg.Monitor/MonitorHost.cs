using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Inference;
using EdgeEcg.Monitor.Flagging.Home;
using EdgeEcg.Monitor.LocalPage;
using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor;

/// <summary>
/// The wearable's service: acquisition, the back office and the side services, which share no thread.
/// </summary>
/// <param name="open">Called once the state folder is held, so that a second monitor never resets the chip.</param>
internal sealed class MonitorHost(MonitorSettings settings, Func<IFrontEnd> open, IMonitorObserver observer)
{
    // Once stopped, a disk that hangs is given this long before what it holds up is counted as lost.
    private static readonly TimeSpan DiskPatience = TimeSpan.FromSeconds(10);

    // A sound SD card stalls for a second or two. After this, a live patient's records and status go round the disk.
    private static readonly TimeSpan LiveDiskPatience = TimeSpan.FromSeconds(15);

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
        var patience = ReplaySeconds is null ? LiveDiskPatience : (TimeSpan?)null;
        using var store = new DeviceStore(settings.State, MachineClock.Of(Time), observer.Warn, isHeld: true, patience);
        var classifier = ModelPacks.TryOpen(settings.Model, observer.Warn);
        using var ownedClassifier = classifier as IDisposable;
        var assessor = new Assessor(
            new() { Classifier = classifier, Rules = settings.Rules, Sensitivity = settings.Sensitivity });
        var board = new Switchboard(settings, frontEnd.Montage, Time, observer.Warn)
        {
            IsLive = ReplaySeconds is null,
            Assess = assessor.Assess,
            TimeAt = TimeAt(store.Clock),
        };

        // A part asks on its own thread, which must not be the one that winds the monitor down.
        var asked = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        board.StopAsked += () => asked.TrySetResult();
        using var ending = new CancellationTokenSource();
        using var onStop = stop.Register(ending.Cancel);
        _ = asked.Task.ContinueWith(_ => ending.Cancel(), TaskScheduler.Default);
        using var office = new BackOffice(
            board, store, observer, classifier?.Id ?? Assessor.RulesOnly, CanPause, ending.Token);
        var pipeline = new Pipeline(board, observer);
        var oneEcg = settings is { Profile: Profile.Clinic, Page.IsOn: false } && ReplaySeconds is null;
        using var acquisition = new Acquisition(
            frontEnd, pipeline, oneEcg ? EcgWindow.StandardFrames : long.MaxValue, board);
        await using var side = new SideServices(board);
        side.Add("self-check", _ => board.IsLive && !oneEcg ? [new StallWatch(board)] : []);
        side.Add("baseline", BaselineFile.For);
        side.Add("peripherals", PeripheralServices.For);
        side.Add("page", PageServices.For);
        await side.StartedAsync(ending.Token);
        await office.StartAsync(onCrash: board.AskToStop);
        if (!await RunToEndAsync(frontEnd, acquisition, office, ending))
        {
            return office.Complete(new MonitorSummary { CutShort = true });
        }

        return office.Complete(pipeline.Summary with
        {
            SamplesLost = frontEnd.SamplesLost,
            Fault = acquisition.Fault,
            CutShort = acquisition.CutShort,
        });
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

    /// <summary>Lets each stage drain into the next, even after a crash. False if the signal never began.</summary>
    private async Task<bool> RunToEndAsync(
        IFrontEnd frontEnd, Acquisition acquisition, BackOffice office, CancellationTokenSource ending)
    {
        using var patience = new CancellationTokenSource(Timeout.InfiniteTimeSpan, Time);
        using var onEnding = ending.Token.Register(() => patience.CancelAfter(DiskPatience));
        try
        {
            if (!TryStart(frontEnd, ending.Token))
            {
                return false;
            }

            observer.OnStarted();
            await acquisition.StartAsync(CancellationToken.None);
            using var finishing = ending.Token.Register(acquisition.Finish);
            await acquisition.ExecuteTask!;
            return true;
        }
        finally
        {
            await office.FinishAsync(ending.Token, patience.Token);
        }
    }

    /// <summary>A replay is dated as if it had just ended, so that its records are in order and in the past.</summary>
    private Func<long, DateTimeOffset> TimeAt(DeviceClock clock)
    {
        var started = Time.GetUtcNow();
        return position => ReplaySeconds is { } length
            ? started.AddSeconds(SampleClock.Seconds(position) - length)
            : clock.Now;
    }
}
