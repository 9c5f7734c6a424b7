using System.Collections.Concurrent;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Sending;
using EdgeEcg.Monitor.Storing;
using Microsoft.Extensions.Time.Testing;

namespace EdgeEcg.Monitor.Tests.Sending;

public sealed class UplinkTests : IClinicLink, IDisposable
{
    private static readonly Delivery Taken = new(DeliveryOutcome.Acknowledged);
    private static readonly Delivery Offline = new(DeliveryOutcome.Blocked, "no network");

    private readonly TempFolder _state = new();
    private readonly CountingClock _time = new();
    private readonly Listener _heard = new();
    private readonly ConcurrentQueue<(string Id, DateTimeOffset At)> _tried = [];
    private readonly Outbox _outbox;
    private readonly Uplink _uplink;
    private Func<string, Delivery> _answer = _ => Taken;
    private string? _endless;

    public UplinkTests()
    {
        _outbox = new Outbox(_state.Path);
        _uplink = new Uplink(_outbox, this, new TestMachine().Clock(), _heard, _time);
    }

    public void Dispose()
    {
        _uplink.Dispose();
        _outbox.Dispose();
        _state.Dispose();
    }

    async Task<Delivery> IClinicLink.UploadAsync(string id, byte[] record, CancellationToken cancellation)
    {
        _tried.Enqueue((id, _time.GetUtcNow()));
        await Task.Delay(id == _endless ? Timeout.Infinite : 0, cancellation);
        return _answer(id);
    }

    Task<Delivery> IClinicLink.ReportAsync(DeviceStatus status, CancellationToken cancellation) =>
        throw new NotSupportedException();

    Task<Delivery> IClinicLink.AskTimeAsync(CancellationToken cancellation) => throw new NotSupportedException();

    [Fact]
    public async Task An_urgent_record_breaks_off_a_routine_upload_that_crawls()
    {
        var routine = _endless = _outbox.Put();
        await _uplink.StartAsync(CancellationToken.None);
        await Listener.Until(() => !_tried.IsEmpty);

        var urgent = _outbox.Put(Urgency.Urgent);
        _uplink.Notify(Urgency.Urgent);
        _time.Advance(TimeSpan.FromSeconds(2));

        await Listener.Until(() => _tried.Count == 3);
        Assert.Equal([routine, urgent, routine], _tried.Select(one => one.Id));
        await _uplink.StopAsync(CancellationToken.None);
    }

    [Fact]
    public async Task A_backlog_drains_urgent_first_over_a_link_that_cuts_every_second_upload()
    {
        var ids = Enumerable.Range(0, 12).Select(i => _outbox.Put(i > 8 ? Urgency.Urgent : Urgency.Routine)).ToList();
        _answer = _ => _tried.Count % 2 == 0 ? Taken : new(DeliveryOutcome.Interrupted, "cut");

        await LastRoundAsync();

        Assert.Equal([.. ids[9..], .. ids[..9]], _heard.Delivered);
        Assert.Empty(_outbox.Ids());
    }

    [Fact]
    public async Task An_urgent_record_that_comes_during_a_backlog_goes_next()
    {
        List<string> ids = [_outbox.Put(), _outbox.Put()];
        _answer = _ =>
        {
            ids.InsertRange(1, ids.Count == 2 ? [_outbox.Put(Urgency.Urgent)] : []);
            return Taken;
        };

        await LastRoundAsync();

        Assert.Equal(ids, _heard.Delivered);
    }

    [Theory]
    [InlineData("Refused")]
    [InlineData("Faulted")]
    public async Task Records_that_the_server_will_not_take_neither_block_the_rest_nor_vanish(string outcome)
    {
        List<string> bad = [_outbox.Put(Urgency.Urgent), _outbox.Put(Urgency.Urgent), _outbox.Put()];
        List<string> good = [_outbox.Put(), _outbox.Put()];
        _answer = id => bad.Contains(id) ? new(Enum.Parse<DeliveryOutcome>(outcome), "too new") : Taken;

        await LastRoundAsync();

        Assert.Equal(good, _heard.Delivered);
        Assert.Equal(bad, _outbox.Ids());
        Assert.Contains(_heard.Warnings, line => line.Contains("too new"));
    }

    [Fact]
    public async Task A_record_that_always_breaks_the_connection_lets_the_rest_pass_in_the_end()
    {
        var (bad, good) = (_outbox.Put(), _outbox.Put());
        _answer = id => id == bad ? new(DeliveryOutcome.Interrupted, "cut") : Taken;

        await RunUntilAsync(() => !_heard.Delivered.IsEmpty);

        Assert.Equal([good], _heard.Delivered);
    }

    [Fact]
    public async Task A_refused_record_shows_why_and_is_offered_again_an_hour_later()
    {
        _outbox.Put();
        _answer = _ => _tried.Count == 1 ? new(DeliveryOutcome.Refused, "too new") : Taken;
        await _uplink.StartAsync(CancellationToken.None);
        await Listener.Until(() => _time.Waits.Count == 1);
        Assert.Equal("too new", Assert.Single(_outbox.Waiting()).Refusal);

        _time.Advance(TimeSpan.FromHours(1));

        await Listener.Until(() => !_heard.Delivered.IsEmpty);
        Assert.Equal(2, _tried.Count);
    }

    [Fact]
    public async Task An_outage_is_retried_ever_more_slowly_and_said_once()
    {
        _outbox.Put();
        _answer = _ => _tried.Count <= 12 ? Offline : Taken;

        await RunUntilAsync(() => _heard.Warnings.Count == 2);

        var waits = _time.Waits.Take(12).Select(wait => wait.TotalSeconds).ToList();
        Assert.All(
            waits.Take(9).Index(),
            wait => Assert.InRange(wait.Item, Math.Pow(2, wait.Index - 1), Math.Pow(2, wait.Index)));
        Assert.All(waits.Skip(9), wait => Assert.InRange(wait, 150, 300));
        Assert.Equal(["Cannot send: no network.", "The clinic answers again."], _heard.Warnings);
    }

    [Fact]
    public void While_an_urgent_record_waits_the_back_off_stays_short_and_jitter_spreads_it()
    {
        Assert.Equal(TimeSpan.FromSeconds(10), Backoff.After(5000, urgent: true, jitter: 0));
        Assert.Equal(TimeSpan.FromSeconds(20), Backoff.After(5000, urgent: true, jitter: 1));
    }

    [Fact]
    public async Task An_urgent_record_cuts_a_back_off_short()
    {
        _outbox.Put();
        _answer = _ => _tried.Count == 1 ? Offline : Taken;
        await _uplink.StartAsync(CancellationToken.None);
        await Listener.Until(() => _time.Waits.Count == 1);

        var urgent = _outbox.Put(Urgency.Urgent);
        _uplink.Notify(Urgency.Urgent);

        await Listener.Until(() => _heard.Delivered.Count == 2);
        Assert.Equal(urgent, _heard.Delivered.First());
    }

    [Fact]
    public async Task Retry_after_is_waited_out_even_for_an_urgent_record()
    {
        _outbox.Put();
        _answer = _ =>
        {
            _uplink.Notify(Urgency.Urgent);
            return _tried.Count == 1 ? new(DeliveryOutcome.Busy, "busy", TimeSpan.FromSeconds(90)) : Taken;
        };

        await RunUntilAsync(() => !_heard.Delivered.IsEmpty);

        Assert.Equal(TimeSpan.FromSeconds(90), _tried.Last().At - _tried.First().At);
    }

    [Theory]
    [InlineData("Blocked", 0, 1)]
    [InlineData("TimedOut", 0, 1)]
    [InlineData("Busy", 600, 1)]
    [InlineData("Busy", 2, Backoff.LastTries)]
    [InlineData("Interrupted", 0, Backoff.LastTries)]
    public async Task The_last_round_soon_gives_up_and_keeps_the_records(string outcome, int retryAfterS, int tries)
    {
        List<string> ids = [_outbox.Put(), _outbox.Put()];
        _answer = _ => new(Enum.Parse<DeliveryOutcome>(outcome), "no", TimeSpan.FromSeconds(retryAfterS));

        await LastRoundAsync();

        Assert.InRange(_tried.Count, tries, (2 * tries) - 1);
        Assert.Equal(ids, _outbox.Ids());
        Assert.All(_time.Waits, wait => Assert.True(wait.TotalSeconds >= retryAfterS));
    }

    private async Task LastRoundAsync()
    {
        _uplink.Finish();
        await RunUntilAsync(() => _uplink.ExecuteTask!.IsCompleted);
        Assert.True(_uplink.ExecuteTask!.IsCompletedSuccessfully);
    }

    /// <summary>Runs the uplink, and lets each of its waits pass as soon as it has begun.</summary>
    private async Task RunUntilAsync(Func<bool> done)
    {
        await _uplink.StartAsync(CancellationToken.None);
        for (var passed = 0; ; passed++)
        {
            await Listener.Until(() => done() || _time.Waits.Count > passed);
            if (done())
            {
                await _uplink.StopAsync(CancellationToken.None);
                return;
            }

            _time.Advance(_time.Waits.ElementAt(passed));
        }
    }

    private sealed class CountingClock : FakeTimeProvider
    {
        public ConcurrentQueue<TimeSpan> Waits { get; } = [];

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            if (dueTime != Timeout.InfiniteTimeSpan)
            {
                Waits.Enqueue(dueTime);
            }

            return timer;
        }
    }
}
