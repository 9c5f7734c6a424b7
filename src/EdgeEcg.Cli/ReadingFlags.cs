using System.CommandLine;
using System.Globalization;
using EdgeEcg.Formats;

namespace EdgeEcg.Cli;

/// <summary>The flags that settle what a file does not say, for every command that takes a recording.</summary>
internal static class ReadingFlags
{
    private const string Rate = "--rate";
    private const string Unit = "--unit";
    private const string Leads = "--leads";

    public static Command WithReadingFlags(this Command command)
    {
        var rates = $"from {Recordings.LowestRateHz} to {Recordings.HighestRateHz}";
        command.Add(Flag(Rate, "HZ", "Samples a second", RateIn, rates));
        command.Add(Flag(Unit, "V|mV|uV", "The values' unit", Units.MicrovoltsIn, "V, mV or uV"));
        command.Add(Flag(Leads, "I,II,...", "Each channel's lead, or - to leave it out", NamesIn, "a list of names"));
        return command;
    }

    public static ReadOptions Of(ParseResult parsed) => new()
    {
        RateHz = Given(parsed, Rate) is { } rate ? RateIn(rate) : null,
        MicrovoltsPerUnit = Given(parsed, Unit) is { } unit ? Units.MicrovoltsIn(unit) : null,
        Leads = Given(parsed, Leads) is { } leads ? NamesIn(leads) : null,
    };

    private static string? Given(ParseResult parsed, string name) =>
        parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == name) is Option<string> flag
            ? parsed.GetValue(flag)
            : null;

    private static double? RateIn(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var hz)
        && hz is >= Recordings.LowestRateHz and <= Recordings.HighestRateHz
            ? hz
            : null;

    private static string[]? NamesIn(string text) =>
        text.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries) is { Length: > 0 } names ? names : null;

    private static Option<string> Flag<T>(
        string name, string shape, string meaning, Func<string, T> read, string rule) =>
        new(name)
        {
            Description = $"{meaning}, for a file that does not say.",
            HelpName = shape,
            Validators =
            {
                result =>
                {
                    if (result.Tokens is [var token] && read(token.Value) is null)
                    {
                        result.AddError($"{name} must be {rule}.");
                    }
                },
            },
        };
}
