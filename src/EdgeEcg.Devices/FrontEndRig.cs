using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Linux;
using EdgeEcg.Devices.Serial;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices;

/// <summary>A front end on the bench: the devices that it needs, and its own test inputs.</summary>
internal sealed class FrontEndRig(FrontEndOptions options)
{
    public FrontEndKind Kind => options.Kind;

    /// <summary>How far the test signal swings each way: the reference over 2400.</summary>
    public double TestSignalUv => Kind == FrontEndKind.Cyton ? 1875 : 1000;

    /// <summary>
    /// Each device by its name, with a look at it that leaves the chip alone. That says what it found, or throws a
    /// <see cref="FrontEndException"/>.
    /// </summary>
    public IReadOnlyList<(string Name, Func<string> Inspect)> Devices => Kind switch
    {
        FrontEndKind.Ads1298 => [("spi", () => Look(Machine.Spi(options.Chip))), ("gpio", LookAtGpio)],
        FrontEndKind.Emulated => [],
        _ => [("port", () => Look(SerialLine.Device(options.Port)))],
    };

    internal LinuxBoard Machine { get; init; } = LinuxBoard.ThisMachine;

    internal Func<FrontEndOptions, LiveFrontEnd>? Substitute { get; init; }

    /// <summary>The fitted channels, in the groups that can have an input at once.</summary>
    public IReadOnlyList<ChannelSet> Groups(ChannelInput input)
    {
        // HackEEG's firmware will not stream eight shorted inputs.
        var fitted = new ChannelMap(options.Chip).Fitted;
        return Kind == FrontEndKind.Hackeeg && input == ChannelInput.Shorted && fitted == ChannelSet.All
            ? [ChannelSet.Limbs, ChannelSet.Chest]
            : [fitted];
    }

    /// <summary>On a test input, no lead-off current flows.</summary>
    public LiveFrontEnd Open(ChannelInput input, ChannelSet channels)
    {
        var leads = string.Join(',', Leads.Independent.Where((_, channel) => channels.Contains(channel)));
        var test = options with { Chip = options.Chip with { Input = input, FittedLeads = leads } };
        return Substitute?.Invoke(test) ?? LiveFrontEnd.Open(test, Machine);
    }

    private static string Look(DeviceFile device)
    {
        device.Claim().Dispose();
        return device.Path;
    }

    private string LookAtGpio()
    {
        var settings = options.Chip;
        var (chip, driver) = Machine.FindGpio(settings);
        int?[] pins = [settings.DataReadyPin, settings.ResetPin, settings.StartPin, settings.PowerDownPin];
        return pins.Max() < chip.NumLines
            ? $"gpiochip{chip.Id} ({chip.Label}, {chip.NumLines} lines), driver {driver.ToString().ToLowerInvariant()}"
            : throw new FrontEndException(
                $"gpiochip{chip.Id} has no line {pins.Max()}. Check {nameof(settings.GpioChip)} and the pin settings " +
                "against what gpioinfo lists.");
    }
}
