using System.CommandLine;
using System.Text.Json;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Inference;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli;

/// <summary>Arguments and flags that mean the same in every command.</summary>
internal static class CommonOptions
{
    public static Argument<string[]> Paths() => new("PATH")
    {
        Description = "ECG files (for WFDB, the .hea), or folders of them.",
        Arity = ArgumentArity.OneOrMore,
        Validators =
        {
            result =>
            {
                foreach (var token in result.Tokens.Where(t => t.Value.StartsWith('-') && !Path.Exists(t.Value)))
                {
                    result.AddError($"Unknown option '{token.Value}'.");
                }
            },
        },
    };

    public static Option<bool> Json() => new("--json") { Description = "Print one JSON object a line." };

    public static Option<string> Model() => new("--model")
    {
        Description = $"A model pack's name or folder, or '{Assessor.RulesOnly}' for no network.",
        HelpName = "NAME",
        DefaultValueFactory = _ => ModelPacks.Default,
    };

    public static Option<double?> Sensitivity() => new("--sensitivity")
    {
        Description = "The share of abnormal ECGs to catch, such as 0.98. A higher one flags more normal ECGs too.",
        HelpName = "SHARE",
        CustomParser = result =>
        {
            if (!double.TryParse(result.Tokens[0].Value, out var share)
                || share is not (>= AssessorOptions.LowestSensitivity and <= AssessorOptions.HighestSensitivity))
            {
                result.AddError($"--sensitivity must be from {AssessorOptions.LowestSensitivity} "
                    + $"to {AssessorOptions.HighestSensitivity}.");
            }

            return share;
        },
    };

    public static Option<string> Detector() =>
        new Option<string>(
            "--detector")
        { Description = "The QRS detector.", DefaultValueFactory = _ => QrsDetectors.Default }
            .AcceptOnlyFromAmong([.. QrsDetectors.Names]);

    public static Option<Placement> Placement() => Choice<Placement>(
        "--placement", "Where the limb electrodes were: limbs (the default), or the torso after Mason and Likar.");

    /// <summary>A flag that takes an enum's members in kebab case, as in <c>--rules jin-dong</c>.</summary>
    public static Option<T> Choice<T>(string name, string description)
        where T : struct, Enum => new Option<T>(name)
        {
            Description = description,
            HelpName = string.Join('|', Enum.GetValues<T>().Select(Word)),
            CustomParser = result =>
            {
                var words = Enum.GetValues<T>().ToDictionary(Word);
                if (!words.TryGetValue(result.Tokens[0].Value, out var value))
                {
                    result.AddError($"{name} must be one of: {string.Join(", ", words.Keys)}.");
                }

                return value;
            },
        };

    /// <summary>Gives a flag its default and its range.</summary>
    public static Option<int> Within(this Option<int> option, int usual, int least, int most)
    {
        option.DefaultValueFactory = _ => usual;
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out var value)
                && (value < least || value > most))
            {
                result.AddError($"{option.Name} must be from {least} to {most}.");
            }
        });
        return option;
    }

    /// <summary>An enum's member as users type and read it.</summary>
    public static string Word<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());
}
