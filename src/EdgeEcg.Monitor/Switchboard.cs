using System.Collections.Concurrent;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Flagging.Home;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor;

/// <param name="start">The first frame's place in the stream.</param>
internal delegate void FramesHandler(long start, ReadOnlySpan<Frame> frames, Electrodes off);

/// <summary>
/// Where the monitor's parts meet, so that none knows another. The pipeline raises its events on the analysis thread:
/// a handler must not wait or throw.
/// </summary>
internal sealed class Switchboard(MonitorSettings settings, Montage montage, TimeProvider time, Action<string> warn)
{
    private readonly Lock _updating = new();
    private readonly ConcurrentQueue<Order> _orders = [];
    private volatile DeviceCondition _condition = new() { Limits = settings.Limits };

    /// <summary>Raised on the thread that made the change.</summary>
    public event Action? Changed;

    /// <summary>Every frame as acquired, lost ones too, so it is also the sign that the pipeline is alive.</summary>
    public event FramesHandler? FramesCame;

    public event Action<JudgedWindow>? WindowJudged;

    /// <summary>A record to keep and send.</summary>
    public event Action<FlaggedRecord>? RecordMade;

    /// <summary>A record is safe on disk. Raised on the outbox's thread.</summary>
    public event Action<FlaggedRecord>? RecordKept;

    public event Action<EpisodeAccount>? EpisodeEnded;

    public event Action<DailySummary>? DayEnded;

    public event Action<Baseline>? BaselineChanged;

    /// <summary>The clinic has ended the wearer's period. Raised on the thread that heard it.</summary>
    public event Action? WearEnded;

    /// <summary>A part asks for a clean stop, as for a flat battery.</summary>
    public event Action? StopAsked;

    public MonitorSettings Settings => settings;

    public Montage Montage => montage;

    public TimeProvider Time => time;

    /// <summary>False in a replay, which leaves the peripherals and the system's clock alone.</summary>
    public bool IsLive { get; init; } = true;

    /// <summary>The engine, for the analysis thread alone.</summary>
    public Func<EcgWindow, Assessment> Assess { get; init; } = new Assessor(new()).Assess;

    /// <summary>The wall-clock time now, when the stream has come this many frames.</summary>
    public Func<long, DateTimeOffset> TimeAt { get; init; } = _ => time.GetUtcNow();

    public DeviceCondition Condition => _condition;

    /// <summary>Logs a line, which must hold no patient data.</summary>
    public void Warn(string text) => warn(text);

    public void Update(Func<DeviceCondition, DeviceCondition> change)
    {
        lock (_updating)
        {
            var changed = change(_condition);
            if (changed == _condition)
            {
                return;
            }

            _condition = changed;
        }

        Changed?.Invoke();
    }

    /// <summary>Names a fault in the status while it lasts, and logs it once. Null says that it is over.</summary>
    public void SetFault(string code, string? text)
    {
        if (text is not null && !Condition.Faults.ContainsKey(code))
        {
            warn(text);
        }

        Update(now => now with { Faults = text is null ? now.Faults.Remove(code) : now.Faults.SetItem(code, text) });
    }

    public void Post(Order order) => _orders.Enqueue(order);

    public Order? TakeOrder() => _orders.TryDequeue(out var order) ? order : null;

    public void Tell(long start, ReadOnlySpan<Frame> frames, Electrodes off) => FramesCame?.Invoke(start, frames, off);

    public void Tell(JudgedWindow window) => WindowJudged?.Invoke(window);

    public void Tell(FlaggedRecord record) => RecordMade?.Invoke(record);

    public void Tell(EpisodeAccount episode) => EpisodeEnded?.Invoke(episode);

    public void Tell(DailySummary summary) => DayEnded?.Invoke(summary);

    public void Tell(Baseline baseline) => BaselineChanged?.Invoke(baseline);

    public void TellKept(FlaggedRecord record) => RecordKept?.Invoke(record);

    public void TellWearEnded() => WearEnded?.Invoke();

    public void AskToStop() => StopAsked?.Invoke();
}
