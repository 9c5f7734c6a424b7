using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.Tests;

/// <summary>Remembers all that the monitor tells.</summary>
internal sealed class Listener : IMonitorObserver
{
    public ConcurrentQueue<JudgedWindow> Windows { get; } = [];

    public ConcurrentQueue<FlaggedRecord> Flagged { get; } = [];

    public ConcurrentQueue<Episode> Episodes { get; } = [];

    public ConcurrentQueue<string> Delivered { get; } = [];

    public ConcurrentQueue<string> Warnings { get; } = [];

    public Action<FlaggedRecord>? WhenFlagged { get; init; }

    public static async Task Until(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(1), $"It never came true: {what}");
            await Task.Delay(5);
        }
    }

    public void OnStarted()
    {
    }

    public void OnWindow(JudgedWindow window) => Windows.Enqueue(window);

    public void OnFlagged(FlaggedRecord record)
    {
        WhenFlagged?.Invoke(record);
        Flagged.Enqueue(record);
    }

    public void OnEpisode(Episode episode) => Episodes.Enqueue(episode);

    public void OnDelivered(OutboxEntry entry) => Delivered.Enqueue(entry.Id);

    public void Warn(string message) => Warnings.Enqueue(message);
}
