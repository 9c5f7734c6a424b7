using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests;

/// <summary>One run of a live monitor's back office, with the test in the place of the pipeline.</summary>
internal sealed class TestOffice : IAsyncDisposable
{
    private readonly TestMachine _machine;
    private readonly BackOffice _office;
    private readonly CancellationTokenSource _stop = new();
    private long _position;

    private TestOffice(
        string state, TestMachine machine, MockClinic? clinic, StorageSettings? storage, TimeSpan? diskPatience)
    {
        var settings = new MonitorSettings
        {
            State = state,
            Model = Assessor.RulesOnly,
            Server = clinic?.Address,
            Token = DeviceToken.Parse("token"),
            UploadTimeout = TimeSpan.FromMinutes(10),
            Storage = (storage ?? new()) with { KeepFreeBytes = 1 },
        };
        _machine = machine;
        Store = new DeviceStore(state, machine.Machine, Heard.Warn, isHeld: true, diskPatience);
        Board = new(settings, Montage.TwelveLead, TimeProvider.System, Heard.Warn) { TimeAt = _ => Store.Clock.Now };
        _office = new BackOffice(Board, Store, Heard, Assessor.RulesOnly, canPause: false, _stop.Token);
    }

    public static StorageSettings Talkative { get; } = new() { StatusInterval = TimeSpan.FromMilliseconds(30) };

    public Listener Heard { get; } = new();

    public DeviceStore Store { get; }

    public Switchboard Board { get; }

    public static async Task<TestOffice> StartAsync(
        string state,
        TestMachine machine,
        MockClinic? clinic = null,
        StorageSettings? storage = null,
        Action<Switchboard>? beforeStart = null,
        TimeSpan? diskPatience = null)
    {
        var run = new TestOffice(state, machine, clinic, storage, diskPatience);
        beforeStart?.Invoke(run.Board);
        await run._office.StartAsync(() => { });
        return run;
    }

    /// <summary>Flags a record that starts now, and waits until it is kept.</summary>
    public async Task<string> FlagAsync(Urgency urgency = Urgency.Routine)
    {
        var record = Examples.Record(urgency) with { RecordedAt = Board.TimeAt(0) };
        Board.Tell(record);
        await Listener.Until(() => Heard.Flagged.Any(kept => kept.Id == record.Id));
        return record.Id;
    }

    /// <summary>Ends an episode that began a minute ago.</summary>
    public void EndEpisode(string id) => Board.Tell(new EpisodeAccount
    {
        Id = id,
        Kind = "af",
        Start = Board.TimeAt(0).AddSeconds(-60),
        Seconds = 60,
        Reason = "new",
    });

    /// <summary>Streams the frames a second at a time, as the machine's time passes.</summary>
    public void Stream(Frame[] frames, Electrodes off = Electrodes.None)
    {
        foreach (var second in frames.Chunk(SampleClock.RateHz))
        {
            _machine.Pass(TimeSpan.FromMilliseconds(second.Length * SampleClock.MsPerFrame));
            Board.Tell(_position, second, off);
            _position += second.Length;
        }
    }

    public List<Order> TakeOrders() => [.. Enumerable.Range(0, 99).Select(_ => Board.TakeOrder()).OfType<Order>()];

    /// <summary>Ends as a signal does, with a last round of sending.</summary>
    public Task FinishAsync() => _office.FinishAsync(CancellationToken.None, CancellationToken.None);

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _office.FinishAsync(_stop.Token, CancellationToken.None);
        _office.Dispose();
        Store.Dispose();
        _stop.Dispose();
    }
}
