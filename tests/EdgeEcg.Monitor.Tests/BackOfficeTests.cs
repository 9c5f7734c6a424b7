using System.Collections.Concurrent;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;
using Microsoft.Data.Sqlite;
using static EdgeEcg.Monitor.Tests.TestMachine;
using static EdgeEcg.Monitor.Tests.TestOffice;

namespace EdgeEcg.Monitor.Tests;

/// <summary>From the switchboard to a clinic on loopback, on a board whose clock starts in 1970.</summary>
public sealed class BackOfficeTests : IAsyncLifetime
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly TempFolder _state = new();
    private readonly TestMachine _machine = new();
    private readonly ConcurrentDictionary<string, Upload> _stored = [];
    private Func<bool> _cutsTheAnswer = () => false;
    private MockClinic _clinic = null!;

    private IEnumerable<EpisodeAccount> Episodes => _clinic.Statuses.SelectMany(status => status.Episodes);

    public async ValueTask InitializeAsync()
    {
        _clinic = await MockClinic.StartAsync((upload, context) =>
            _stored.GetOrAdd(upload.Id, upload).Sha256 != upload.Sha256 ? MockClinic.Reply(context, 409)
            : _cutsTheAnswer() ? Task.Run(context.Abort)
            : MockClinic.Acknowledge(upload, context));
        _clinic.Now = () => _machine.TrueNow;
    }

    public async ValueTask DisposeAsync()
    {
        await _clinic.DisposeAsync();
        _state.Dispose();
    }

    [Fact]
    public async Task A_week_offline_in_1970_drains_urgent_first_rightly_dated_and_once_over_a_link_that_fails_by_half()
    {
        var flagged = new List<(string Id, DateTimeOffset At, bool Urgent)>();
        await using (var offline = await StartAsync(_state.Path, _machine))
        {
            for (var i = 0; i < 14; i++)
            {
                var urgent = i % 4 == 3;
                var id = await offline.FlagAsync(urgent ? Urgency.Urgent : Urgency.Routine);
                flagged.Add((id, _machine.TrueNow, urgent));
                offline.EndEpisode($"episode-{i}");
                _machine.Pass(12 * Hour);
                _machine.Error += i % 2 == 0 ? 900 * Hour : -2000 * Hour;
                offline.Store.Clock.Check();
            }

            await Listener.Until(() => offline.Board.Condition is { Waiting: 14, WaitingUrgent: 3 });
        }

        // A third is cut or fails on the way in, and a quarter of the rest after the clinic has stored it.
        var (requests, answers) = (0, 0);
        _clinic.Intercept = context =>
        {
            var turn = Interlocked.Increment(ref requests) % 6;
            context.Response.StatusCode = turn == 4 ? 502 : 200;
            if (turn == 1)
            {
                context.Abort();
            }

            return turn is 1 or 4;
        };
        _cutsTheAnswer = () => Interlocked.Increment(ref answers) % 4 == 1;
        await using var online = await StartAsync(_state.Path, _machine, _clinic);
        await online.FinishAsync();

        Assert.Equal(
            flagged.Where(one => one.Urgent).Select(one => one.Id).Order(), online.Heard.Delivered.Take(3).Order());
        Assert.Equal(14, online.Heard.Delivered.Count);
        Assert.All(flagged, one => Assert.Equal((one.At, false), DateOf(one.Id)));
        Assert.Equal(
            flagged.Select(one => (one.At.AddSeconds(-60), false)),
            Episodes.DistinctBy(one => one.Id).Select(one => (one.Start, one.TimeUnsure)));
        Assert.Equal((0, -_machine.Error), (online.Board.Condition.Waiting, online.Board.Condition.KnownClockOffset));
        Assert.False(online.Store.AccountsWait);
    }

    [Fact]
    public async Task Across_boots_a_record_is_put_right_if_its_own_boot_learnt_the_time_and_is_unsure_if_not()
    {
        string learnt, never;
        await using (var first = await StartAsync(_state.Path, _machine))
        {
            learnt = await first.FlagAsync();
            _machine.Pass(Hour);
            first.Board.Update(now => now with { BackupClockOffset = -_machine.Error });
        }

        _machine.Reboot(Hour);
        await using (var second = await StartAsync(_state.Path, _machine))
        {
            never = await second.FlagAsync();
            second.Board.Tell(new DailySummary { Id = "day", Start = second.Board.TimeAt(0), Seconds = 0 });
        }

        _machine.Reboot(Hour);
        await using var third = await StartAsync(_state.Path, _machine, _clinic);
        await Listener.Until(() => third.Heard.Delivered.Count == 2);
        await third.FinishAsync();

        Assert.Equal([(Truth, false), (Truth + Hour, true)], [DateOf(learnt), DateOf(never)]);
        var day = _clinic.Statuses.SelectMany(status => status.Summaries).First();
        Assert.Equal((Truth + Hour, true), (day.Start, day.TimeUnsure));
    }

    [Fact]
    public async Task A_day_that_a_power_cut_left_unfinished_keeps_its_date_when_the_next_boot_learns_the_time()
    {
        _machine.Synchronise();
        await (await StartAsync(_state.Path, _machine)).DisposeAsync();
        _machine.Reboot(30 * Hour);
        var day = new DailySummary { Id = "day", Start = Truth - Hour, Seconds = 3600 };

        await using var run = await StartAsync(_state.Path, _machine, _clinic, beforeStart: board => board.Tell(day));
        await run.FinishAsync();

        var sent = _clinic.Statuses.SelectMany(status => status.Summaries).First();
        Assert.Equal((day.Start, false), (sent.Start, sent.TimeUnsure));
    }

    [Fact]
    public async Task A_part_hears_of_a_record_before_it_hears_that_the_record_is_kept()
    {
        var steps = new ConcurrentQueue<string>();
        await using var run = await StartAsync(_state.Path, _machine, beforeStart: board =>
        {
            board.RecordKept += _ => steps.Enqueue("kept");
            board.RecordMade += _ =>
            {
                Thread.Sleep(100);
                steps.Enqueue("made");
            };
        });

        run.Board.Tell(Examples.Record());
        await run.FinishAsync();

        Assert.Equal(["made", "kept"], steps);
    }

    [Fact]
    public async Task An_urgent_record_goes_though_the_time_cannot_be_had_and_its_resend_is_the_same_once_it_can()
    {
        _clinic.Intercept = context =>
        {
            if (context.Request.Path == "/api/v1/records" || !_stored.IsEmpty)
            {
                return false;
            }

            context.Abort();
            return true;
        };
        await using var run = await StartAsync(_state.Path, _machine, _clinic, Talkative);
        _cutsTheAnswer = () => !run.Store.Clock.IsConfirmed || _clinic.Uploads.Count == 1;

        var id = await run.FlagAsync(Urgency.Urgent);

        await Listener.Until(() => !run.Heard.Delivered.IsEmpty);
        Assert.Equal((DateTimeOffset.UnixEpoch, true), DateOf(id));
        Assert.InRange(_clinic.Uploads.Count, 2, int.MaxValue);
    }

    [Fact]
    public async Task The_status_tells_the_condition_at_the_start_and_again_soon_after_a_fault()
    {
        await using var run = await StartAsync(_state.Path, _machine, _clinic, new() { StatusInterval = 9 * Hour });
        await Listener.Until(() => run.Board.Condition.Link == LinkState.Online);

        run.Board.Update(now => now with
        {
            Faults = now.Faults.Add("no-data-ready", "The chip is silent."),
            Loose = Electrodes.RA | Electrodes.V3,
            BatteryPercent = 9,
            CpuCelsius = double.NaN,
        });

        await Listener.Until(() => _clinic.Statuses.Count > 1);
        var status = _clinic.Statuses.Last();
        Assert.Equal([new("no-data-ready", "The chip is silent.")], status.Faults);
        Assert.Equal(["V3", "RA"], status.LooseElectrodes);
        Assert.Equal(
            (9, "home", 6, Truth), (status.BatteryPercent, status.Profile, status.Limits["vt_s"], status.SentAt));
    }

    [Fact]
    public async Task A_monitor_that_has_judged_nothing_yet_does_not_report_a_readable_ecg()
    {
        await using var run = await StartAsync(_state.Path, _machine, _clinic, new() { StatusInterval = 9 * Hour });
        await Listener.Until(() => run.Board.Condition.Link == LinkState.Online);

        new Pipeline(run.Board, run.Heard).Push(Hearts.Frames(Hearts.Sinus(14)));
        await run.FinishAsync();

        Assert.Equal((1, 0), (_clinic.Statuses.First().UnreadableSeconds, _clinic.Statuses.Last().UnreadableSeconds));
    }

    [Theory]
    [InlineData(5, false, true)]
    [InlineData(5, true, false)]
    [InlineData(61, false, false)]
    public async Task A_warning_of_the_last_hour_that_nobody_has_seen_outlives_a_reboot(
        int minutes, bool seen, bool warns)
    {
        await using (var before = await StartAsync(_state.Path, _machine))
        {
            before.Board.Update(now => now with { Urgent = new("vt", before.Board.TimeAt(0)) });
            before.Board.Update(now => seen ? now with { Urgent = null } : now);
            _machine.Pass(TimeSpan.FromMinutes(minutes));
        }

        _machine.Reboot(TimeSpan.FromMinutes(1));
        await using var after = await StartAsync(_state.Path, _machine);

        Assert.Equal(warns ? "vt" : null, after.Board.Condition.Urgent?.Kind);
    }

    [Theory]
    [InlineData(401, "Refused")]
    [InlineData(500, "Offline")]
    public async Task The_link_shows_why_nothing_gets_through_and_when_that_is_over(int code, string link)
    {
        _clinic.Intercept = context => (context.Response.StatusCode = code) > 0;
        await using var run = await StartAsync(_state.Path, _machine, _clinic, Talkative);
        await Listener.Until(() => $"{run.Board.Condition.Link}" == link && !run.Heard.Warnings.IsEmpty);

        _clinic.Intercept = _ => false;

        await Listener.Until(() => run.Board.Condition.Link == LinkState.Online);
        Assert.Contains($"HTTP {code}", Assert.Single(run.Heard.Warnings));
    }

    [Fact]
    public async Task A_retry_after_holds_the_status_back_even_at_the_end()
    {
        var requests = 0;
        _clinic.Intercept = context =>
        {
            (context.Response.StatusCode, context.Response.Headers.RetryAfter) = (429, "3000");
            return Interlocked.Increment(ref requests) > 0;
        };
        await using var run = await StartAsync(_state.Path, _machine, _clinic, Talkative);
        await Listener.Until(() => !run.Heard.Warnings.IsEmpty);

        run.Board.SetFault("news", "Something new.");
        await run.FinishAsync();

        Assert.Equal(1, requests);
    }

    [Fact]
    public async Task An_account_that_the_clinic_refuses_neither_blocks_the_rest_nor_vanishes()
    {
        await using (var offline = await StartAsync(_state.Path, _machine))
        {
            Enumerable.Range(0, 450).ToList().ForEach(i => offline.EndEpisode($"e{i}"));
        }

        _clinic.OnStatus = (status, reply) => status.Episodes.Any(one => one.Id == "e7") ? null : reply;
        await using var run = await StartAsync(_state.Path, _machine, _clinic);
        await run.FinishAsync();

        Assert.Equal(449, Episodes.DistinctBy(one => one.Id).Count());
        Assert.All(_clinic.Statuses, status => Assert.InRange(status.Episodes.Count, 0, StatusJson.MostEpisodes));
        Assert.Equal("e7", Assert.Single(run.Store.Notes.Read(NoteKinds.Episodes)).Item.Id);
    }

    [Fact]
    public async Task Limits_and_messages_outlive_a_restart_offline_and_go_with_the_ring_when_another_wears_the_device()
    {
        var message = new ClinicMessage("m1", Truth, "Please call us.");
        var limits = new Dictionary<string, double> { ["brady_bpm"] = 35 };
        await using (var first = await WearAsync(
            reply => reply with { WearId = "ann", Limits = limits, Messages = [message] }))
        {
            Assert.IsType<Order.SetLimits>(Assert.Single(first.TakeOrders()));
        }

        await using (var offline = await StartAsync(_state.Path, _machine))
        {
            Assert.Equal(limits, Assert.IsType<Order.SetLimits>(Assert.Single(offline.TakeOrders())).Limits);
            Assert.Equal([message], offline.Board.Condition.Messages);
            offline.Stream(Hearts.Frames(Hearts.Sinus(2)));
        }

        await using (var drawer = await WearAsync(reply => reply))
        {
            Assert.DoesNotContain(new Order.NewPatient(), drawer.TakeOrders());
            Assert.Single(drawer.Store.Ring.Blocks);
        }

        await using (var next = await WearAsync(reply => reply with { WearId = "bob" }))
        {
            Assert.Contains(new Order.NewPatient(), next.TakeOrders());
            Assert.Empty(next.Board.Condition.Messages);
            Assert.False(Directory.Exists(_state["ring"]));
        }

        // No window was judged since, so the pipeline may not have heard.
        await using var restarted = await StartAsync(_state.Path, _machine);
        Assert.Equal([new Order.NewPatient()], restarted.TakeOrders());
        Assert.Equal("bob", _clinic.Statuses.Last().WearId);
    }

    [Fact]
    public async Task With_a_disk_that_takes_nothing_what_waits_and_what_is_new_still_reach_the_clinic_once()
    {
        string old;
        await using (var offline = await StartAsync(_state.Path, _machine))
        {
            old = await offline.FlagAsync();
        }

        RefuseWrites();
        await using var run = await StartAsync(_state.Path, _machine, _clinic, Talkative);
        var urgent = await run.FlagAsync(Urgency.Urgent);
        run.EndEpisode("episode");

        await Listener.Until(() => run.Heard.Delivered.Count == 2 && Episodes.Any()
            && _clinic.Statuses.Any(status => status is { Faults: [{ Code: "disk-failing" }], Waiting: 0 }));
        await run.FinishAsync();
        Assert.Equal(new[] { old, urgent }.Order(), _clinic.Uploads.Select(upload => upload.Id).Order());
        Assert.Equal([(Truth, false), (Truth, false)], [DateOf(old), DateOf(urgent)]);
    }

    [Fact]
    public async Task With_a_disk_that_hangs_the_status_says_so_and_an_urgent_record_reaches_the_clinic_once()
    {
        await using var run = await StartAsync(
            _state.Path, _machine, _clinic, Talkative, diskPatience: TimeSpan.FromSeconds(1));
        await Listener.Until(() => run.Board.Condition is { Link: LinkState.Online, Faults.IsEmpty: true });
        string urgent;
        using (var connection = new SqliteConnection($"Data Source={_state[Outbox.FileName]};Pooling=False"))
        {
            // While this lasts, a write neither ends nor fails.
            connection.Open();
            using var jam = connection.BeginTransaction();

            urgent = await run.FlagAsync(Urgency.Urgent);

            await Listener.Until(() => _clinic.Statuses.Any(
                status => status.Faults is [{ Code: "disk-failing" } fault] && fault.Text.Contains("not answered")));
            Assert.Equal((Truth, false), DateOf(urgent));
        }

        await Listener.Until(() =>
        {
            try
            {
                return run.Store.Outbox.Count() == 0;
            }
            catch (IOException)
            {
                return false;
            }
        });
        await run.FinishAsync();
        Assert.Equal(urgent, Assert.Single(_clinic.Uploads).Id);
    }

    [Theory]
    [InlineData(null, "ann", false)]
    [InlineData("ann", "ann", false)]
    [InlineData("ann", null, true)]
    [InlineData("ann", "bob", true)]
    public async Task Phones_are_unpaired_when_the_clinic_ends_the_wear_period(string? was, string? now, bool ended)
    {
        await (await WearAsync(reply => reply with { WearId = was })).DisposeAsync();
        var pairings = StateFolder.PairingsIn(_state.Path);
        StateFolder.WritePrivate(pairings, [1]);
        _clinic.OnStatus = (_, reply) => reply with { WearId = now };
        var heard = false;

        await using var run = await StartAsync(
            _state.Path, _machine, _clinic, beforeStart: board => board.WearEnded += () => heard = true);
        await run.FinishAsync();

        Assert.Equal((ended, !ended), (heard, File.Exists(pairings)));
    }

    [Fact]
    public async Task A_record_that_could_not_be_kept_is_reported_to_the_clinic_after_a_restart_too()
    {
        await using (var offline = await StartAsync(_state.Path, _machine))
        {
            offline.Board.Tell(Examples.Record() with { Kind = "Not a kind" });
        }

        await using var run = await WearAsync(reply => reply);

        Assert.Equal(1, _clinic.Statuses.Last().NotKept);
    }

    [Fact]
    public async Task A_record_that_is_told_again_after_its_delivery_counts_as_kept_and_is_not_sent_twice()
    {
        await using var run = await StartAsync(_state.Path, _machine, _clinic);
        var kept = 0;
        run.Board.RecordKept += _ => kept++;
        await run.FlagAsync();
        await Listener.Until(() => !run.Heard.Delivered.IsEmpty);

        run.Board.Tell(run.Heard.Flagged.Single());
        await run.FinishAsync();

        Assert.Equal((2, 1), (kept, _clinic.Uploads.Count));
    }

    private (DateTimeOffset, bool) DateOf(string id)
    {
        var record = FlaggedRecordCodec.Decode(_stored[id].Body);
        return (record.RecordedAt, record.TimeUnsure);
    }

    private async Task<TestOffice> WearAsync(Func<StatusReply, StatusReply> change)
    {
        _clinic.OnStatus = (_, reply) => change(reply);
        var before = _clinic.Statuses.Count;
        var run = await StartAsync(_state.Path, _machine, _clinic, Talkative);
        await Listener.Until(() => _clinic.Statuses.Count > before + 1);
        return run;
    }

    private void RefuseWrites()
    {
        using var connection = new SqliteConnection($"Data Source={_state[Outbox.FileName]};Pooling=False");
        connection.Open();
        foreach (var write in "INSERT ON records,UPDATE ON records,DELETE ON records,INSERT ON notes".Split(','))
        {
            using var command = new SqliteCommand(
                $"CREATE TRIGGER '{write}' BEFORE {write} BEGIN SELECT raise(ABORT, 'disk is full'); END", connection);
            command.ExecuteNonQuery();
        }
    }
}
