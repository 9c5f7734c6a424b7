using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Inference;
using EdgeEcg.Monitor.LocalPage;
using EdgeEcg.Monitor.Peripherals;
using EdgeEcg.Monitor.Sending;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using Microsoft.Extensions.DependencyInjection;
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
        using var keeper = new RecordKeeper(outbox.Add, record => OnKept(record, uplink), observer.Warn);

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
        board.RecordMade += record => keeper.Offer(record, CanPause);
        var pipeline = new Pipeline(board, observer);
        var oneEcg = settings.Profile == Profile.Clinic && ReplaySeconds is null;
        using var acquisition = new Acquisition(
            frontEnd, pipeline, oneEcg ? EcgWindow.StandardFrames : long.MaxValue, board);
        using var host = Build([uplink, keeper, .. PeripheralServices.For(board), .. PageServices.For(board), acquisition]);
        if (!TryStart(frontEnd, stop))
        {
            return new MonitorSummary { CutShort = true, Waiting = TryCount(outbox) };
        }

        observer.OnStarted();
        await host.StartAsync(CancellationToken.None);
        await RunToEndAsync(host, acquisition, keeper, uplink, stop);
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

    // An empty host: no web server, no file watcher, and no settings but the validated ones.
    private static IHost Build(params IHostedService?[] services)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton<IHostLifetime, CallersLifetime>();
        foreach (var service in services.OfType<IHostedService>())
        {
            builder.Services.AddSingleton(service);
        }

        return builder.Build();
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
        IHost host, Acquisition acquisition, RecordKeeper keeper, Uplink? uplink, CancellationToken stop)
    {
        var crashed = host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop, crashed);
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

        await host.StopAsync(patience.Token);
        Task?[] tasks = [acquisition.ExecuteTask, keeper.ExecuteTask, uplink?.ExecuteTask];
        await Task.WhenAll(tasks.OfType<Task>().Where(task => task.IsFaulted));
    }

    /// <summary>A replay is dated as if it had just ended, so that its records are in order and in the past.</summary>
    private Func<long, DateTimeOffset> Clock()
    {
        var started = Time.GetUtcNow();
        return position => ReplaySeconds is { } length
            ? started.AddSeconds(SampleClock.Seconds(position) - length)
            : Time.GetUtcNow();
    }

    private void OnKept(FlaggedRecord record, Uplink? uplink)
    {
        observer.OnFlagged(record);
        uplink?.Notify(record.Urgency);
    }

    /// <summary>Leaves Ctrl-C and SIGTERM to the caller, who may run a clinic in the same process.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
