using System.Text.Json;
using System.Text.RegularExpressions;
using EdgeEcg.Devices;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Linux;
using static EdgeEcg.Monitor.Settings.SettingValues;

namespace EdgeEcg.Monitor.Settings;

/// <summary>Where the ECG comes from.</summary>
internal sealed partial record FrontEndSettings
{
    public static IReadOnlyList<Setting> Keys { get; } =
    [
        new("front_end.kind", (s, text) => s with { FrontEnd = s.FrontEnd with { Kind = Choice<FrontEndKind>(text) } }),
        new("front_end.port", (s, text) => s with { FrontEnd = s.FrontEnd with { Port = Name(text) } }),
        Chip(nameof(Ads1298Settings.SpiBus), (chip, text) => chip with { SpiBus = Whole(text) }),
        Chip(nameof(Ads1298Settings.ChipSelect), (chip, text) => chip with { ChipSelect = Whole(text) }),
        Chip(nameof(Ads1298Settings.SpiClockHz), (chip, text) => chip with { SpiClockHz = Whole(text) }),
        Chip(nameof(Ads1298Settings.GpioChip), (chip, text) => chip with { GpioChip = WholeOr("auto", text) }),
        Chip(nameof(Ads1298Settings.GpioDriver), (chip, text) => chip with
        {
            GpioDriver = Choice<GpioDriverKind>(text),
        }),
        Chip(nameof(Ads1298Settings.DataReadyPin), (chip, text) => chip with { DataReadyPin = Whole(text) }),
        Chip(nameof(Ads1298Settings.ResetPin), (chip, text) => chip with { ResetPin = WholeOr("none", text) }),
        Chip(nameof(Ads1298Settings.StartPin), (chip, text) => chip with { StartPin = WholeOr("none", text) }),
        Chip(nameof(Ads1298Settings.PowerDownPin), (chip, text) => chip with { PowerDownPin = WholeOr("none", text) }),
        Chip(nameof(Ads1298Settings.ChannelOrder), (chip, text) => chip with { ChannelOrder = text }),
        Chip(nameof(Ads1298Settings.FittedLeads), (chip, text) => chip with { FittedLeads = text }),
        Chip(nameof(Ads1298Settings.Gain), (chip, text) => chip with { Gain = Whole(text) }),
        Chip(nameof(Ads1298Settings.LeadOffDetection), (chip, text) => chip with { LeadOffDetection = Switch(text) }),
    ];

    public FrontEndKind Kind { get; init; }

    /// <summary>The device of a serial front end.</summary>
    public string? Port { get; init; }

    /// <summary>All of the monitor's settings that a front end must obey.</summary>
    public static FrontEndOptions Options(MonitorSettings settings) => new()
    {
        Kind = settings.FrontEnd.Kind,
        Port = settings.FrontEnd.Port,
        Chip = settings.Ads1298,
        Implant = settings.Implant,
    };

    /// <summary>A message of the chip's binding, with its properties' names turned into the users' keys.</summary>
    public static string InUsersWords(string message) => CapitalisedWord().Replace(
        message, word => Keys.FirstOrDefault(setting => setting.Key == ChipKey(word.Value))?.Key ?? word.Value);

    [GeneratedRegex(@"\b([A-Z][a-z]+)+\b")]
    private static partial Regex CapitalisedWord();

    private static string ChipKey(string property) =>
        $"ads1298.{JsonNamingPolicy.SnakeCaseLower.ConvertName(property)}";

    private static Setting Chip(string property, Func<Ads1298Settings, string, Ads1298Settings> apply) =>
        new(ChipKey(property), (s, text) => s with { Ads1298 = apply(s.Ads1298, text) });
}
