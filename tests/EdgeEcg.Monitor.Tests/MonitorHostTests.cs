using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using Microsoft.Extensions.Time.Testing;
using static EdgeEcg.Monitor.Tests.Hearts;

namespace EdgeEcg.Monitor.Tests;

public sealed class MonitorHostTests : IDisposable
{
    private readonly TempFolder _state = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly Listener _heard = new();

    private MonitorSettings Settings => new()
    {
        State = _state.Path,
        Model = Assessor.RulesOnly,
        Token = DeviceToken.Parse("token"),
        UploadTimeout = TimeSpan.FromMinutes(10),
    };

    public void Dispose()
    {
        _stop.Dispose();
        _state.Dispose();
    }

    [Fact]
    public async Task A_record_is_on_disk_before_it_is_announced()
    {
        using var frontEnd = new ScriptedFrontEnd(Frames(Fibrillation(10)));
        var onDisk = new List<string>();
        var heard = new Listener
        {
            WhenFlagged = _ =>
            {
                using var outbox = new Outbox(_state.Path);
                onDisk.AddRange(outbox.Ids());
            },
        };

        var summary = await new MonitorHost(Settings, () => frontEnd, heard).RunAsync(_stop.Token);

        Assert.Equal([Assert.Single(heard.Flagged).Id], onDisk);
        Assert.Equal((1, 1, 0), (summary.Flagged, summary.Waiting, summary.Sent));
    }

    [Fact]
    public async Task A_record_goes_to_the_clinic_while_the_patient_is_still_monitored()
    {
        await using var clinic = await MockClinic.StartAsync();
        using var frontEnd = new ScriptedFrontEnd(Frames(Fibrillation(34))) { StaysOn = true };
        var run = new MonitorHost(Settings with { Server = clinic.Address }, () => frontEnd, _heard)
            .RunAsync(_stop.Token);

        await Listener.Until(() => !_heard.Delivered.IsEmpty);

        Assert.False(run.IsCompleted);
        await _stop.CancelAsync();
        Assert.Equal(_heard.Flagged.First().Id, clinic.Uploads.First().Id);
        Assert.True((await run).Sent > 0);
    }

    [Fact]
    public async Task A_clinic_that_hangs_stalls_neither_the_ecg_nor_a_stop_and_the_records_stay()
    {
        await using var clinic = await MockClinic.StartAsync((_, context) => Task.Delay(-1, context.RequestAborted));
        var frames = Frames(Fibrillation(50));
        using var frontEnd = new ScriptedFrontEnd(frames) { StaysOn = true };
        var host = new MonitorHost(Settings with { Server = clinic.Address }, () => frontEnd, _heard)
        {
            Time = new FakeTimeProvider(),
        };
        var run = host.RunAsync(_stop.Token);
        await Listener.Until(() => frontEnd.Drained && !clinic.Uploads.IsEmpty);

        await _stop.CancelAsync();
        var summary = await run;

        Assert.Equal((50, 0, summary.Flagged), (summary.SignalSeconds, summary.Sent, summary.Waiting));
        Assert.Equal(25_000, _heard.Episodes.Last().Stretch.End);
    }

    [Fact]
    public async Task When_the_chip_dies_what_it_gave_is_judged_and_the_fault_and_the_loss_are_told()
    {
        var frames = Frames(Fibrillation(11));
        using var frontEnd = new ScriptedFrontEnd(frames) { FaultAtEnd = "No DRDY.", SamplesLost = 7 };

        var summary = await new MonitorHost(Settings, () => frontEnd, _heard).RunAsync(_stop.Token);

        Assert.Equal(("No DRDY.", 7, 1), (summary.Fault, summary.SamplesLost, summary.Abnormal));
        Assert.NotEmpty(_heard.Flagged);
        Assert.Contains("7 samples", Assert.Single(_heard.Warnings));
    }

    [Fact]
    public async Task The_clinic_profile_takes_one_ecg_from_a_live_patient_and_ends()
    {
        using var frontEnd = new ScriptedFrontEnd(Frames(Fibrillation(30))) { StaysOn = true };

        var summary = await new MonitorHost(Settings with { Profile = Profile.Clinic }, () => frontEnd, _heard)
            .RunAsync(_stop.Token);

        Assert.Equal((10, 1), (summary.SignalSeconds, summary.Flagged));
    }

    [Theory]
    [InlineData(false, null, Verdict.Normal)]
    [InlineData(true, null, Verdict.Unreadable)]
    [InlineData(false, "The file ended.", Verdict.Unreadable)]
    public async Task An_ecg_that_is_stopped_or_fails_half_way_is_not_normal(
        bool stopped, string? fault, Verdict verdict)
    {
        using var frontEnd = new ScriptedFrontEnd(Frames(Sinus(10))) { StaysOn = stopped, FaultAtEnd = fault };
        var host = new MonitorHost(Settings with { Profile = Profile.Clinic }, () => frontEnd, _heard)
        {
            ReplaySeconds = 20,
        };
        var run = host.RunAsync(_stop.Token);
        if (stopped)
        {
            await Listener.Until(() => frontEnd.Drained);
            await _stop.CancelAsync();
        }

        var summary = await run;

        var cut = verdict != Verdict.Normal;
        Assert.Equal((1, verdict, cut), (summary.Normal, summary.Verdict, summary.Retake));
        Assert.Equal(cut, summary.Advice.Any(advice => advice.Contains("cut short")));
    }

    [Fact]
    public async Task The_records_of_a_replay_are_dated_as_if_it_had_just_ended()
    {
        using var frontEnd = new ScriptedFrontEnd(Frames(Sinus(20), new(Rhythm.Asystole, 10), Sinus(20)));
        var time = new FakeTimeProvider();

        await new MonitorHost(Settings, () => frontEnd, _heard) { ReplaySeconds = 50, Time = time }
            .RunAsync(_stop.Token);

        Assert.True(_heard.Flagged.Count > 1);
        Assert.All(_heard.Flagged, one => Assert.Equal(time.Start.AddSeconds(one.StartSeconds - 50), one.RecordedAt));
    }

    [Fact]
    public async Task A_missing_model_leaves_the_rules_running_and_says_so()
    {
        using var frontEnd = new ScriptedFrontEnd(Frames(Fibrillation(10)));

        await new MonitorHost(Settings with { Model = _state["absent"] }, () => frontEnd, _heard).RunAsync(_stop.Token);

        Assert.Equal("rules", Assert.Single(_heard.Flagged).Model);
        Assert.Contains("absent", Assert.Single(_heard.Warnings));
    }

    [Fact]
    public async Task A_second_monitor_is_refused_before_it_touches_the_chip()
    {
        using var first = StateFolder.Claim(_state.Path);
        var second = new MonitorHost(Settings, () => throw new InvalidOperationException("opened"), _heard);

        var refusal = await Assert.ThrowsAsync<IOException>(() => second.RunAsync(_stop.Token));
        Assert.Contains("Another monitor", refusal.Message);
    }

    [Fact]
    public async Task A_stop_during_start_up_ends_the_run_with_nothing_judged()
    {
        using var frontEnd = new ScriptedFrontEnd(Frames(Sinus(10)));
        await _stop.CancelAsync();

        var summary = await new MonitorHost(Settings, () => frontEnd, _heard).RunAsync(_stop.Token);

        Assert.Equal(new MonitorSummary { CutShort = true, Waiting = 0 }, summary);
        Assert.Equal((Verdict.Unreadable, true), (summary.Verdict, summary.Retake));
    }
}
