using System.Collections.Concurrent;
using System.Globalization;
using System.Threading.Channels;
using EdgeEcg.Clinic.Live;

namespace EdgeEcg.Clinic.Data;

/// <summary>Carries changes between replicas by LISTEN and NOTIFY, in one message however many there were.</summary>
internal sealed class PostgresChangeSignal : IChangeSignal, IAsyncDisposable
{
    private const string Name = "edge_ecg_changes";

    // NOTIFY takes a lock that all commits with one share, so it is kept rare and out of the uploads' transactions.
    private static readonly TimeSpan Calm = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Reconnect = TimeSpan.FromSeconds(1);

    private readonly LocalChangeSignal _local = new();
    private readonly ConcurrentDictionary<(Topics Topics, Guid? SiteId), bool> _unsent = new();
    private readonly Channel<bool> _wake = Channel.CreateBounded<bool>(1);
    private readonly CancellationTokenSource _stop = new();
    private readonly PostgresDatabase _database;
    private readonly Task _sending;
    private readonly Lazy<Task> _hearing;

    public PostgresChangeSignal(PostgresDatabase database)
    {
        _database = database;
        _sending = Detached(SendAsync);
        _hearing = new(() => Detached(HearAsync));
    }

    public void Publish(Topics topics, Guid? siteId)
    {
        _local.Publish(topics, siteId);
        _unsent[(topics, siteId)] = true;
        _wake.Writer.TryWrite(true);
    }

    public ChangeListener Listen(Topics topics, Guid? siteId)
    {
        var listener = _local.Listen(topics, siteId);
        _ = _hearing.Value;
        return listener;
    }

    /// <summary>Sends what is left first, so that the replicas hear of a command's change.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_wake.Writer.TryComplete())
        {
            await _stop.CancelAsync();
            await Task.WhenAll(_sending, _hearing.IsValueCreated ? _hearing.Value : Task.CompletedTask);
            _stop.Dispose();
        }
    }

    /// <summary>Work that outlasts the request which happened to start it.</summary>
    private static Task Detached(Func<Task> work)
    {
        using var flow = ExecutionContext.SuppressFlow();
        return Task.Run(work);
    }

    private async Task SendAsync()
    {
        await foreach (var _ in _wake.Reader.ReadAllAsync())
        {
            var changes = _unsent.Keys.Where(change => _unsent.TryRemove(change, out var _))
                .Select(change => $"{(int)change.Topics} {change.SiteId}").ToArray();
            try
            {
                await using var command = _database.Pool.CreateCommand(
                    $"SELECT pg_notify('{Name}', change) FROM unnest($1) change");
                command.Parameters.Add(new() { Value = changes });
                await command.ExecuteNonQueryAsync();
            }
            catch (Exception)
            {
                // It is a hint. Listeners poll, and look again when the database is back.
            }

            await PauseAsync(Calm);
        }
    }

    private async Task HearAsync()
    {
        while (!_stop.IsCancellationRequested)
        {
            try
            {
                await using var connection = await _database.OpenSessionAsync($"LISTEN {Name}", _stop.Token);
                connection.Notification += (_, notice) => Hear(notice.Payload);

                // Anything may have changed while nobody listened.
                _local.Publish(~Topics.None, null);
                while (true)
                {
                    await connection.WaitAsync(_stop.Token);
                }
            }
            catch (Exception)
            {
                // Requests and the health check report the outage.
                await PauseAsync(Reconnect);
            }
        }
    }

    private void Hear(string change)
    {
        if (change.Split(' ') is [var topics, var site]
            && int.TryParse(topics, CultureInfo.InvariantCulture, out var flags))
        {
            _local.Publish((Topics)flags, Guid.TryParse(site, out var siteId) ? siteId : null);
        }
    }

    private async Task PauseAsync(TimeSpan time) =>
        await Task.Delay(time, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}
