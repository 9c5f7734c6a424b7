using System.Collections.Concurrent;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Storing;
using Microsoft.Data.Sqlite;
using static EdgeEcg.Monitor.Tests.TestMachine;
using static EdgeEcg.Monitor.Tests.TestOffice;

namespace EdgeEcg.Monitor.Tests;

/// <summary>What was flagged is kept and sent once, through a reboot or a failing disk.</summary>
public sealed class BackOfficeKeepingTests : BackOfficeBench
{
    [Fact]
    public async Task A_part_hears_of_a_record_before_it_hears_that_the_record_is_kept()
    {
        var steps = new ConcurrentQueue<string>();
        await using var run = await StartAsync(State.Path, Machine, beforeStart: board =>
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

    [Theory]
    [InlineData(5, false, true)]
    [InlineData(5, true, false)]
    [InlineData(61, false, false)]
    public async Task A_warning_of_the_last_hour_that_nobody_has_seen_outlives_a_reboot(
        int minutes, bool seen, bool warns)
    {
        await using (var before = await StartAsync(State.Path, Machine))
        {
            before.Board.Update(now => now with { Urgent = new("vt", before.Board.TimeAt(0)) });
            before.Board.Update(now => seen ? now with { Urgent = null } : now);
            Machine.Pass(TimeSpan.FromMinutes(minutes));
        }

        Machine.Reboot(TimeSpan.FromMinutes(1));
        await using var after = await StartAsync(State.Path, Machine);

        Assert.Equal(warns ? "vt" : null, after.Board.Condition.Urgent?.Kind);
    }

    [Fact]
    public async Task With_a_disk_that_takes_nothing_what_waits_and_what_is_new_still_reach_the_clinic_once()
    {
        string old;
        await using (var offline = await StartAsync(State.Path, Machine))
        {
            old = await offline.FlagAsync();
        }

        RefuseWrites();
        await using var run = await StartAsync(State.Path, Machine, Clinic, Talkative);
        var urgent = await run.FlagAsync(Urgency.Urgent);
        run.EndEpisode("episode");

        await Listener.Until(() => run.Heard.Delivered.Count == 2 && Episodes.Any()
            && Clinic.Statuses.Any(status => status is { Faults: [{ Code: "disk-failing" }], Waiting: 0 }));
        await run.FinishAsync();
        Assert.Equal(new[] { old, urgent }.Order(), Clinic.Uploads.Select(upload => upload.Id).Order());
        Assert.Equal([(Truth, false), (Truth, false)], [DateOf(old), DateOf(urgent)]);
    }

    [Fact]
    public async Task With_a_disk_that_hangs_the_status_says_so_and_an_urgent_record_reaches_the_clinic_once()
    {
        await using var run = await StartAsync(
            State.Path, Machine, Clinic, Talkative, diskPatience: TimeSpan.FromSeconds(1));
        await Listener.Until(() => run.Board.Condition is { Link: LinkState.Online, Faults.IsEmpty: true });
        string urgent;
        using (var connection = new SqliteConnection($"Data Source={State[Outbox.FileName]};Pooling=False"))
        {
            // While this lasts, a write neither ends nor fails.
            connection.Open();
            using var jam = connection.BeginTransaction();

            urgent = await run.FlagAsync(Urgency.Urgent);

            await Listener.Until(() => Clinic.Statuses.Any(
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
        Assert.Equal(urgent, Assert.Single(Clinic.Uploads).Id);
    }

    [Fact]
    public async Task A_record_that_is_told_again_after_its_delivery_counts_as_kept_and_is_not_sent_twice()
    {
        await using var run = await StartAsync(State.Path, Machine, Clinic);
        var kept = 0;
        run.Board.RecordKept += _ => kept++;
        await run.FlagAsync();
        await Listener.Until(() => !run.Heard.Delivered.IsEmpty);

        run.Board.Tell(run.Heard.Flagged.Single());
        await run.FinishAsync();

        Assert.Equal((2, 1), (kept, Clinic.Uploads.Count));
    }

    private void RefuseWrites()
    {
        using var connection = new SqliteConnection($"Data Source={State[Outbox.FileName]};Pooling=False");
        connection.Open();
        foreach (var write in "INSERT ON records,UPDATE ON records,DELETE ON records,INSERT ON notes".Split(','))
        {
            using var command = new SqliteCommand(
                $"CREATE TRIGGER '{write}' BEFORE {write} BEGIN SELECT raise(ABORT, 'disk is full'); END", connection);
            command.ExecuteNonQuery();
        }
    }
}
