using System.CommandLine;
using System.CommandLine.Parsing;
using EdgeEcg.Devices;
using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Cli.Commands;

/// <summary>The flags that choose a front end, for <c>monitor</c> and <c>doctor</c>.</summary>
internal sealed class FrontEndFlags
{
    private readonly Option<FrontEndKind> _kind = CommonOptions.Choice<FrontEndKind>(
        "--front-end", "Where the ECG comes from: ads1298 (the default), a serial board, or a synthetic patient.");

    private readonly Option<string> _port = new("--port")
    {
        Description = "The serial port of a hackeeg or a cyton.",
        HelpName = "DEVICE",
    };

    public FrontEndFlags(Command command)
    {
        command.Add(_kind);
        command.Add(_port);
    }

    public bool AreGiven(CommandResult result) =>
        result.GetResult(_kind) is not null || result.GetResult(_port) is not null;

    /// <summary>The settings under these flags; or null, once their mistake has been printed.</summary>
    public MonitorSettings? Apply(ParseResult parsed, MonitorSettings settings)
    {
        var chosen = settings.FrontEnd with
        {
            Kind = parsed.GetResult(_kind) is null ? settings.FrontEnd.Kind : parsed.GetValue(_kind),
            Port = parsed.GetValue(_port) ?? settings.FrontEnd.Port,
        };
        settings = settings with { FrontEnd = chosen };
        var isSerial = FrontEndSettings.Options(settings).IsSerial;
        if (isSerial ? string.IsNullOrWhiteSpace(chosen.Port) : parsed.GetResult(_port) is not null)
        {
            parsed.InvocationConfiguration.Error.WriteLine(isSerial
                ? "edge-ecg: A serial front end needs --port or front_end.port. ls /dev/serial/by-id lists the ports."
                : "edge-ecg: --port needs --front-end hackeeg or --front-end cyton.");
            return null;
        }

        // A made-up patient's records must not land, unasked, among those of a real one.
        return chosen.Kind == FrontEndKind.Emulated && settings.State == new MonitorSettings().State
            ? settings with { State = MonitorSettings.DefaultState("emulated") }
            : settings;
    }
}
