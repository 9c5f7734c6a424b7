using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.TestMachine;
using static EdgeEcg.Monitor.Tests.TestOffice;

namespace EdgeEcg.Monitor.Tests;

/// <summary>What the status tells the clinic, and what becomes of the clinic's reply.</summary>
public sealed class BackOfficeStatusTests : BackOfficeBench
{
    [Fact]
    public async Task The_status_tells_the_condition_at_the_start_and_again_soon_after_a_fault()
    {
        await using var run = await StartAsync(State.Path, Machine, Clinic, new() { StatusInterval = 9 * Hour });
        await Listener.Until(() => run.Board.Condition.Link == LinkState.Online);

        run.Board.Update(now => now with
        {
            Faults = now.Faults.Add("no-data-ready", "The chip is silent."),
            Loose = Electrodes.RA | Electrodes.V3,
            BatteryPercent = 9,
            CpuCelsius = double.NaN,
        });

        await Listener.Until(() => Clinic.Statuses.Count > 1);
        var status = Clinic.Statuses.Last();
        Assert.Equal([new("no-data-ready", "The chip is silent.")], status.Faults);
        Assert.Equal(["V3", "RA"], status.LooseElectrodes);
        Assert.Equal(
            (9, "home", 6, Truth), (status.BatteryPercent, status.Profile, status.Limits["vt_s"], status.SentAt));
    }

    [Fact]
    public async Task A_monitor_that_has_judged_nothing_yet_does_not_report_a_readable_ecg()
    {
        await using var run = await StartAsync(State.Path, Machine, Clinic, new() { StatusInterval = 9 * Hour });
        await Listener.Until(() => run.Board.Condition.Link == LinkState.Online);

        new Pipeline(run.Board, run.Heard).Push(Hearts.Frames(Hearts.Sinus(14)));
        await run.FinishAsync();

        Assert.Equal((1, 0), (Clinic.Statuses.First().UnreadableSeconds, Clinic.Statuses.Last().UnreadableSeconds));
    }

    [Theory]
    [InlineData(401, "Refused")]
    [InlineData(500, "Offline")]
    public async Task The_link_shows_why_nothing_gets_through_and_when_that_is_over(int code, string link)
    {
        Clinic.Intercept = context => (context.Response.StatusCode = code) > 0;
        await using var run = await StartAsync(State.Path, Machine, Clinic, Talkative);
        await Listener.Until(() => $"{run.Board.Condition.Link}" == link && !run.Heard.Warnings.IsEmpty);

        Clinic.Intercept = _ => false;

        await Listener.Until(() => run.Board.Condition.Link == LinkState.Online);
        Assert.Contains($"HTTP {code}", Assert.Single(run.Heard.Warnings));
    }

    [Fact]
    public async Task A_retry_after_holds_the_status_back_even_at_the_end()
    {
        var requests = 0;
        Clinic.Intercept = context =>
        {
            (context.Response.StatusCode, context.Response.Headers.RetryAfter) = (429, "3000");
            return Interlocked.Increment(ref requests) > 0;
        };
        await using var run = await StartAsync(State.Path, Machine, Clinic, Talkative);
        await Listener.Until(() => !run.Heard.Warnings.IsEmpty);

        run.Board.SetFault("news", "Something new.");
        await run.FinishAsync();

        Assert.Equal(1, requests);
    }

    [Fact]
    public async Task An_account_that_the_clinic_refuses_neither_blocks_the_rest_nor_vanishes()
    {
        await using (var offline = await StartAsync(State.Path, Machine))
        {
            Enumerable.Range(0, 450).ToList().ForEach(i => offline.EndEpisode($"e{i}"));
        }

        Clinic.OnStatus = (status, reply) => status.Episodes.Any(one => one.Id == "e7") ? null : reply;
        await using var run = await StartAsync(State.Path, Machine, Clinic);
        await run.FinishAsync();

        Assert.Equal(449, Episodes.DistinctBy(one => one.Id).Count());
        Assert.All(Clinic.Statuses, status => Assert.InRange(status.Episodes.Count, 0, StatusJson.MostEpisodes));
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

        await using (var offline = await StartAsync(State.Path, Machine))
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
            Assert.False(Directory.Exists(State["ring"]));
        }

        // No window was judged since, so the pipeline may not have heard.
        await using var restarted = await StartAsync(State.Path, Machine);
        Assert.Equal([new Order.NewPatient()], restarted.TakeOrders());
        Assert.Equal("bob", Clinic.Statuses.Last().WearId);
    }

    [Theory]
    [InlineData(null, "ann", false)]
    [InlineData("ann", "ann", false)]
    [InlineData("ann", null, true)]
    [InlineData("ann", "bob", true)]
    public async Task Phones_are_unpaired_when_the_clinic_ends_the_wear_period(string? was, string? now, bool ended)
    {
        await (await WearAsync(reply => reply with { WearId = was })).DisposeAsync();
        var pairings = StateFolder.PairingsIn(State.Path);
        StateFolder.WritePrivate(pairings, [1]);
        Clinic.OnStatus = (_, reply) => reply with { WearId = now };
        var heard = false;

        await using var run = await StartAsync(
            State.Path, Machine, Clinic, beforeStart: board => board.WearEnded += () => heard = true);
        await run.FinishAsync();

        Assert.Equal((ended, !ended), (heard, File.Exists(pairings)));
    }

    [Fact]
    public async Task A_record_that_could_not_be_kept_is_reported_to_the_clinic_after_a_restart_too()
    {
        await using (var offline = await StartAsync(State.Path, Machine))
        {
            offline.Board.Tell(Examples.Record() with { Kind = "Not a kind" });
        }

        await using var run = await WearAsync(reply => reply);

        Assert.Equal(1, Clinic.Statuses.Last().NotKept);
    }

    private async Task<TestOffice> WearAsync(Func<StatusReply, StatusReply> change)
    {
        Clinic.OnStatus = (_, reply) => change(reply);
        var before = Clinic.Statuses.Count;
        var run = await StartAsync(State.Path, Machine, Clinic, Talkative);
        await Listener.Until(() => Clinic.Statuses.Count > before + 1);
        return run;
    }
}
