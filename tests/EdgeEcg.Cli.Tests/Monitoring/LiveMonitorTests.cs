using EdgeEcg.Analysis;
using EdgeEcg.Cli.Monitoring;
using EdgeEcg.Devices;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests.Monitoring;

/// <summary>A live front end on the emulated board, through acquisition and the pipeline.</summary>
public class LiveMonitorTests
{
    private static readonly HeartSegment Steady = new(Rhythm.Sinus, 80) { Bpm = 75, RespiratoryVariation = 0 };

    private readonly List<Assessment> _windows = [];
    private readonly List<string> _faults = [];
    private readonly List<string> _log = [];
    private readonly List<FlaggedRecord> _records = [];

    [Fact]
    public async Task An_outage_is_unreadable_and_named_while_it_lasts_and_is_no_asystole()
    {
        var condition = await RunAsync(new(), 0, [Steady], board =>
        {
            board.At(20, later => later.DataReadyCut = true);
            board.At(45, later => later.DataReadyCut = false);
        });

        Assert.Equal(["no-data-ready", ""], _faults.SkipWhile(codes => codes == "").Distinct());
        Assert.Single(_log, line => line.Contains("DRDY to GPIO line 23", StringComparison.Ordinal));
        Assert.All(_windows[2..4], window => Assert.Equal(Verdict.Unreadable, window.Verdict));
        Assert.All(_windows[5..7], window => Assert.Equal(Verdict.Normal, window.Verdict));
        Assert.DoesNotContain(_records, record => record.Urgency == Urgency.Urgent);
        Assert.InRange(condition.SamplesLost, 24 * 500, 29 * 500);
    }

    [Fact]
    public async Task Heart_rate_and_QT_do_not_depend_on_the_chips_oscillator()
    {
        foreach (var error in (double[])[0, -0.02, 0.02])
        {
            await RunAsync(new(), error, [Steady with { DurationS = 21 }], _ => { });
        }

        var qtMs = _windows[0].Measurements.QtMs!.Value;
        Assert.All(_windows, window => Assert.Equal(75, window.Measurements.HeartRateBpm!.Value, 0.3));
        Assert.All(_windows, window => Assert.Equal(qtMs, window.Measurements.QtMs!.Value, 4.0));
    }

    [Theory]
    [InlineData(Rhythm.Asystole)]
    [InlineData(Rhythm.VentricularFibrillation)]
    public async Task With_an_implant_no_current_flows_and_an_arrest_beside_a_loose_electrode_is_urgent(Rhythm arrest)
    {
        var current = true;

        await RunAsync(new() { Implant = true }, 0.01, [Steady with { DurationS = 20 }, new(arrest, 25)], board =>
        {
            board.ElectrodesOff = Electrodes.V4;
            board.At(5, later => current = later.Chip.DrivesLeadOffCurrent);
        });

        Assert.False(current);
        Assert.Contains(_windows[1].Quality.Advice, advice => advice.Contains("V4", StringComparison.Ordinal));
        Assert.Contains(_records, record => record.Urgency == Urgency.Urgent);
    }

    [Fact]
    public async Task An_emulated_patient_is_kept_from_the_clinic_that_is_set()
    {
        using var bench = new Bench();
        using var dead = Bench.DeadPort();
        using var monitor = Bench.Start(
        [
            "monitor", "--front-end", "emulated", "--state", bench.State, "--settings", bench.Settings,
            "--page", "off", "--model", "rules", "--server", $"http://{dead.LocalEndPoint}",
        ]);
        try
        {
            while (await monitor.StandardError.ReadLineAsync(TestContext.Current.CancellationToken) is { } line)
            {
                _log.Add(line);
                if (line.Contains("Monitoring", StringComparison.Ordinal))
                {
                    break;
                }
            }
        }
        finally
        {
            monitor.Kill();
            await monitor.WaitForExitAsync(TestContext.Current.CancellationToken);
        }

        Assert.Contains(_log, line => line.Contains("synthetic", StringComparison.Ordinal));
        Assert.Contains("no server is set", _log[^1]);
    }

    private async Task<DeviceCondition> RunAsync(
        MonitorSettings settings, double oscillatorError, HeartSegment[] script, Action<EmulatedBoard> spoil)
    {
        var chip = new EmulatedBoard(
            new SyntheticHeart(script),
            new() { Speed = EmulationOptions.MaxSpeed, FreeRunning = true, OscillatorError = oscillatorError });
        spoil(chip);
        using var frontEnd = LiveFrontEnd.Over(chip, FrontEndSettings.Options(settings));
        var board = new Switchboard(settings, frontEnd.Montage, TimeProvider.System, _log.Add);
        board.Changed += () => _faults.Add(string.Join(' ', board.Condition.Faults.Keys));
        board.WindowJudged += window => _windows.Add(window.Assessment);
        board.RecordMade += _records.Add;
        using var printer = new MonitorPrinter(
            new() { Output = TextWriter.Null, Error = TextWriter.Null }, settings, json: true, mayWait: true);
        using var acquisition = new Acquisition(frontEnd, new Pipeline(board, printer), long.MaxValue, board);
        frontEnd.Start(TestContext.Current.CancellationToken);
        await acquisition.StartAsync(TestContext.Current.CancellationToken);
        await acquisition.ExecuteTask!;
        return board.Condition;
    }
}
