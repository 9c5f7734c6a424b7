using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using static EdgeEcg.Monitor.Tests.TestMachine;
using static EdgeEcg.Monitor.Tests.TestOffice;

namespace EdgeEcg.Monitor.Tests;

/// <summary>Records and accounts get their true dates, across boots and a clock that steps.</summary>
public sealed class BackOfficeDatingTests : BackOfficeBench
{
    [Fact]
    public async Task A_week_offline_in_1970_drains_urgent_first_rightly_dated_and_once_over_a_link_that_fails_by_half()
    {
        var flagged = new List<(string Id, DateTimeOffset At, bool Urgent)>();
        await using (var offline = await StartAsync(State.Path, Machine))
        {
            for (var i = 0; i < 14; i++)
            {
                var urgent = i % 4 == 3;
                var id = await offline.FlagAsync(urgent ? Urgency.Urgent : Urgency.Routine);
                flagged.Add((id, Machine.TrueNow, urgent));
                offline.EndEpisode($"episode-{i}");
                Machine.Pass(12 * Hour);
                Machine.Error += i % 2 == 0 ? 900 * Hour : -2000 * Hour;
                offline.Store.Clock.Check();
            }

            await Listener.Until(() => offline.Board.Condition is { Waiting: 14, WaitingUrgent: 3 });
        }

        // A third is cut or fails on the way in, and a quarter of the rest after the clinic has stored it.
        var (requests, answers) = (0, 0);
        Clinic.Intercept = context =>
        {
            var turn = Interlocked.Increment(ref requests) % 6;
            context.Response.StatusCode = turn == 4 ? 502 : 200;
            if (turn == 1)
            {
                context.Abort();
            }

            return turn is 1 or 4;
        };
        CutsTheAnswer = () => Interlocked.Increment(ref answers) % 4 == 1;
        await using var online = await StartAsync(State.Path, Machine, Clinic);
        await online.FinishAsync();

        Assert.Equal(
            flagged.Where(one => one.Urgent).Select(one => one.Id).Order(), online.Heard.Delivered.Take(3).Order());
        Assert.Equal(14, online.Heard.Delivered.Count);
        Assert.All(flagged, one => Assert.Equal((one.At, false), DateOf(one.Id)));
        Assert.Equal(
            flagged.Select(one => (one.At.AddSeconds(-60), false)),
            Episodes.DistinctBy(one => one.Id).Select(one => (one.Start, one.TimeUnsure)));
        Assert.Equal((0, -Machine.Error), (online.Board.Condition.Waiting, online.Board.Condition.KnownClockOffset));
        Assert.False(online.Store.AccountsWait);
    }

    [Fact]
    public async Task Across_boots_a_record_is_put_right_if_its_own_boot_learnt_the_time_and_is_unsure_if_not()
    {
        string learnt, never;
        await using (var first = await StartAsync(State.Path, Machine))
        {
            learnt = await first.FlagAsync();
            Machine.Pass(Hour);
            first.Board.Update(now => now with { BackupClockOffset = -Machine.Error });
        }

        Machine.Reboot(Hour);
        await using (var second = await StartAsync(State.Path, Machine))
        {
            never = await second.FlagAsync();
            second.Board.Tell(new DailySummary { Id = "day", Start = second.Board.TimeAt(0), Seconds = 0 });
        }

        Machine.Reboot(Hour);
        await using var third = await StartAsync(State.Path, Machine, Clinic);
        await Listener.Until(() => third.Heard.Delivered.Count == 2);
        await third.FinishAsync();

        Assert.Equal([(Truth, false), (Truth + Hour, true)], [DateOf(learnt), DateOf(never)]);
        var day = Clinic.Statuses.SelectMany(status => status.Summaries).First();
        Assert.Equal((Truth + Hour, true), (day.Start, day.TimeUnsure));
    }

    [Fact]
    public async Task A_day_that_a_power_cut_left_unfinished_keeps_its_date_when_the_next_boot_learns_the_time()
    {
        Machine.Synchronise();
        await (await StartAsync(State.Path, Machine)).DisposeAsync();
        Machine.Reboot(30 * Hour);
        var day = new DailySummary { Id = "day", Start = Truth - Hour, Seconds = 3600 };

        await using var run = await StartAsync(State.Path, Machine, Clinic, beforeStart: board => board.Tell(day));
        await run.FinishAsync();

        var sent = Clinic.Statuses.SelectMany(status => status.Summaries).First();
        Assert.Equal((day.Start, false), (sent.Start, sent.TimeUnsure));
    }

    [Fact]
    public async Task An_urgent_record_goes_though_the_time_cannot_be_had_and_its_resend_is_the_same_once_it_can()
    {
        Clinic.Intercept = context =>
        {
            if (context.Request.Path == "/api/v1/records" || !Stored.IsEmpty)
            {
                return false;
            }

            context.Abort();
            return true;
        };
        await using var run = await StartAsync(State.Path, Machine, Clinic, Talkative);
        CutsTheAnswer = () => !run.Store.Clock.IsConfirmed || Clinic.Uploads.Count == 1;

        var id = await run.FlagAsync(Urgency.Urgent);

        await Listener.Until(() => !run.Heard.Delivered.IsEmpty);
        Assert.Equal((DateTimeOffset.UnixEpoch, true), DateOf(id));
        Assert.InRange(Clinic.Uploads.Count, 2, int.MaxValue);
    }
}
