using EdgeEcg.Devices;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Devices.Linux;
using EdgeEcg.Monitor.Doctor;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Tests.Doctor;

/// <summary>Each check of the chip on the fault that it is there for. A folder stands for /dev.</summary>
public sealed class FrontEndChecksTests : IDisposable
{
    private static readonly EmulationOptions Sound = new()
    {
        Speed = EmulationOptions.MaxSpeed,
        FreeRunning = true,
        ConverterNoiseUv = 0.6,
        OscillatorError = 0.012,
    };

    private readonly TempFolder _folder = new();
    private readonly LinuxBoard _machine;
    private int _opened;

    public FrontEndChecksTests()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Devices are opened on Linux.");
        File.WriteAllBytes(_folder["spidev0.0"], []);
        File.WriteAllBytes(_folder["gpiochip0"], []);
        _machine = new LinuxBoard(_folder.Path, _ => false, (_, _, answer) => answer[64] = 28);
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_sound_board_passes_with_its_figures()
    {
        var checks = Run(Sound);

        Assert.Equal(
            ["spi", "gpio", "permissions", "chip-free", "chip-id", "test-signal", "noise", "sample-loss", "rate"],
            checks.Where(check => check.Status == CheckStatus.Pass).Select(check => check.Name));
        Assert.Contains(checks, check => check.Detail.Contains("V6 1.00", StringComparison.Ordinal));
        Assert.Contains(checks, check => check.Detail == "0 of 30000 samples were lost in 60 s.");
        Assert.Contains(checks, check => check.Detail.Contains("+1.20 %", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("spidev0.0", false, "spi", "dtparam=spi=on")]
    [InlineData("gpiochip0", false, "gpio", "ads1298.gpio_chip")]
    [InlineData("spidev0.0", true, "permissions", "usermod -aG spi")]
    [InlineData("gpiochip0", true, "permissions", "usermod -aG gpio")]
    public void A_device_that_is_missing_or_denied_fails(string device, bool denied, string check, string remedy)
    {
        File.Delete(_folder[device]);
        if (denied)
        {
            // Opening a folder is denied to root too.
            Directory.CreateDirectory(_folder[device]);
        }

        AssertFails(Run(Sound), check, remedy);
        Assert.Equal(0, _opened);
    }

    [Fact]
    public void A_pin_that_the_gpio_chip_lacks_fails() =>
        AssertFails(Run(Sound, options: new() { Chip = new() { ResetPin = 40 } }), "gpio", "no line 40");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_chip_that_a_monitor_holds_is_not_touched(bool underAnotherStateFolder)
    {
        using var monitor = underAnotherStateFolder ? _machine.Claim(new()) : StateFolder.Claim(_folder["state"]);

        var checks = Run(Sound);

        AssertFails(checks, "chip-free", "systemctl stop edge-ecg-monitor");
        Assert.Equal(0, _opened);
        Assert.Equal(CheckStatus.Skip, checks.Single(check => check.Name == "chip-id").Status);
    }

    // The reading thread runs ahead of the check, so the ID must stay wrong for as long as its buffer lasts.
    [Fact]
    public void A_wrong_id_fails() => AssertFails(
        Run(Sound, board => Array.ForEach(new byte[100_000], board.Chip.NextIds.Enqueue)), "chip-id", "reads 0x00");

    [Fact]
    public void A_cut_DRDY_wire_fails() =>
        AssertFails(Run(Sound, board => board.DataReadyCut = true), "test-signal", "DRDY to GPIO line 23");

    [Fact]
    public void Each_channel_that_is_dead_or_weak_fails_by_its_name() => Assert.All(Leads.Independent, lead =>
    {
        var (gain, reads) = lead.IsLimb() ? (0, "0.000") : (0.9, "0.90");
        var checks = Run(Sound with { ChannelGains = new Dictionary<Lead, double> { [lead] = gain } }, seconds: 2);

        Assert.StartsWith($"{lead.Name()} {reads}", AssertFails(checks, "test-signal", "damaged").Detail);
    });

    [Fact]
    public void A_noisy_supply_fails() => AssertFails(Run(Sound with { ConverterNoiseUv = 9 }), "noise", "regulator");

    [Fact]
    public void One_stall_in_the_minute_fails() => AssertFails(
        Run(Sound, board => board.At(50, later => later.StallReader(TimeSpan.FromMilliseconds(200)))),
        "sample-loss",
        "stalled");

    [Fact]
    public void A_few_lost_samples_are_a_warning()
    {
        var checks = Run(Sound, board => Enumerable.Range(1, 50).ToList().ForEach(atS =>
            board.At(atS, later => later.DropEdges(1))));

        Assert.Equal("sample-loss", Assert.Single(checks, check => check.Remedy is not null).Name);
        Assert.DoesNotContain(checks, check => check.Status == CheckStatus.Fail);
    }

    [Fact]
    public void An_oscillator_beyond_its_tolerance_fails() =>
        AssertFails(Run(Sound with { OscillatorError = 0.08 }), "rate", "+8.00 %");

    [Fact]
    public void Priority_that_is_refused_is_a_warning() =>
        Assert.Contains("LimitRTPRIO", FrontEndChecks.Priority(granted: false).Remedy);

    [Theory]
    [InlineData(FrontEndKind.Hackeeg, "V6 1.0")]
    [InlineData(FrontEndKind.Cyton, "V6 1.87")]
    public void A_serial_board_shows_its_id_its_test_signal_and_its_noise(FrontEndKind kind, string signal)
    {
        using var terminal = new PseudoTerminal();
        IEmulatedFirmware Firmware() => kind == FrontEndKind.Cyton
            ? new EmulatedCyton(SyntheticHeart.Sinus(), Sound)
            : new EmulatedHackEeg(SyntheticHeart.Sinus(), Sound);

        // By the wall clock, what is lost would be up to the machine's load.
        var rig = new FrontEndRig(new() { Kind = kind, Port = terminal.Port })
        {
            Substitute = test => new EmulatedWire(Firmware()).Open(kind, test.SafeChip),
        };
        var checks = new FrontEndChecks(rig, _folder["state"], 2, _ => { }).Run(TestContext.Current.CancellationToken);
        AssertFails([.. checks], "port", "/dev/serial/by-id");
        terminal.Plug((_, _) => []);

        var found = checks.Take(7).ToDictionary(check => check.Name);

        Assert.All(found.Values, check => Assert.Equal((check, CheckStatus.Pass), (check, check.Status)));
        Assert.Contains(signal, found["test-signal"].Detail);
        Assert.Matches("^I .*V6 ", found["noise"].Detail);
    }

    private static Check AssertFails(List<Check> checks, string name, string words)
    {
        var failed = Assert.Single(checks, check => check.Status == CheckStatus.Fail);
        Assert.Equal(name, failed.Name);
        Assert.NotEmpty(failed.Remedy!);
        Assert.Contains(words, $"{failed.Detail} {failed.Remedy}");
        return failed;
    }

    private List<Check> Run(
        EmulationOptions chip, Action<EmulatedBoard>? spoil = null, FrontEndOptions? options = null, int seconds = 60)
    {
        var rig = new FrontEndRig(options ?? new())
        {
            Machine = _machine,
            Substitute = test =>
            {
                _opened++;
                var board = new EmulatedBoard(SyntheticHeart.Sinus(), chip);
                spoil?.Invoke(board);
                return LiveFrontEnd.Over(board, test);
            },
        };
        var checks = new FrontEndChecks(rig, _folder["state"], seconds, _ => { });
        return [.. checks.Run(TestContext.Current.CancellationToken)];
    }
}
