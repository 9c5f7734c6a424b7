using System.Collections;
using System.CommandLine;
using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Cli.Monitoring;

/// <summary>The flags that override the monitor's settings. Each is named after the key that it sets.</summary>
internal sealed class SettingsOptions
{
    private const string PageFlag = "--page";

    private readonly Option[] _flags;
    private readonly Option<string> _file = new("--settings")
    {
        Description = "A JSON settings file. EDGE_ECG_* variables override it, and flags override both.",
        HelpName = "FILE",
    };

    /// <summary>Adds <c>--settings</c>, <c>--state</c> and the given flags to the command.</summary>
    public SettingsOptions(Command command, params Option[] flags)
    {
        var state = new Option<string>("--state") { Description = "The folder of the outbox.", HelpName = "DIR" };
        _flags = [state, .. flags];
        foreach (var option in _flags.Append(_file))
        {
            command.Add(option);
        }
    }

    public static Option<string> Server() => new("--server")
    {
        Description = "The clinic: https://, or http:// on loopback. Put the token in EDGE_ECG_TOKEN.",
        HelpName = "URL",
    };

    public static Option<string> Page() => new(PageFlag)
    {
        Description = $"Serve the local page: at {PageSettings.DefaultUrl}, or at these URLs. `off` serves none.",
        HelpName = "URLS",
        Arity = ArgumentArity.ZeroOrOne,
    };

    /// <summary>The settings; or null, once their mistakes have been printed.</summary>
    public MonitorSettings? Read(ParseResult parsed, MonitorSettings? defaults = null)
    {
        var environment = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
            .ToDictionary(variable => (string)variable.Key, variable => (string?)variable.Value ?? "");
        var given = _flags.Where(flag => parsed.GetResult(flag) is { Implicit: false })
            .ToDictionary(
                flag => flag.Name == PageFlag ? PageSettings.UrlsKey : flag.Name.TrimStart('-'),
                flag => parsed.GetResult(flag)!.Tokens is [.., var last] ? last.Value : PageSettings.DefaultUrl);
        try
        {
            return new SettingsReader(Say).Read(defaults ?? new(), parsed.GetValue(_file), environment, given);
        }
        catch (SettingsException wrong)
        {
            foreach (var mistake in wrong.Mistakes)
            {
                Say(mistake);
            }

            return null;
        }

        void Say(string line) => parsed.InvocationConfiguration.Error.WriteLine($"edge-ecg: {line}");
    }
}
