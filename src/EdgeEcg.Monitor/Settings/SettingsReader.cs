using EdgeEcg.Devices;
using Microsoft.Extensions.Configuration;

namespace EdgeEcg.Monitor.Settings;

/// <summary>Reads the settings file, then the environment, then the flags; the later wins.</summary>
internal sealed class SettingsReader(Action<string> warn)
{
    public const string Prefix = "EDGE_ECG_";

    /// <summary>Names the settings file, when no flag does.</summary>
    public const string FileVariable = $"{Prefix}SETTINGS";

    // The tests' own variables, which a developer's shell may well have set.
    private static readonly string[] TestVariables =
    [
        $"{Prefix}DATA", $"{Prefix}PYTHON", $"{Prefix}CHROMIUM", $"{Prefix}POSTGRES", $"{Prefix}S3RVER",
        $"{Prefix}TEST_DATABASE", $"{Prefix}TEST_ORDER",
    ];

    private const int MostFileBytes = 64 << 10;
    private const int MostTypos = 2;

    private readonly List<string> _mistakes = [];
    private MonitorSettings _settings = new();

    /// <param name="flags">Values by the key of their setting.</param>
    /// <exception cref="SettingsException">With every mistake that was found.</exception>
    public MonitorSettings Read(
        MonitorSettings defaults,
        string? file,
        IReadOnlyDictionary<string, string> environment,
        IReadOnlyDictionary<string, string> flags)
    {
        _settings = defaults;
        _mistakes.Clear();
        if ((file ?? (environment.GetValueOrDefault(FileVariable) is { Length: > 0 } named ? named : null)) is { } path)
        {
            ReadFile(path);
        }

        ReadEnvironment(environment);
        foreach (var (key, value) in flags)
        {
            Apply(Setting.All.Single(setting => setting.Key == key), value, $"--{key}");
        }

        try
        {
            _settings.Ads1298.Validate();
        }
        catch (FrontEndException wrong)
        {
            _mistakes.Add(FrontEndSettings.InUsersWords(wrong.Message));
        }

        return _mistakes.Count == 0
            ? Enrolment.Complete(_settings, warn)
            : throw new SettingsException([.. _mistakes]);
    }

    /// <summary>The known name that a mistyped one was most likely meant to be.</summary>
    private static string? Nearest(string typed, IEnumerable<string> known) => known
        .Where(name => Math.Abs(name.Length - typed.Length) <= MostTypos)
        .Select(name => (Name: name, Typos: EditDistance(typed.ToUpperInvariant(), name.ToUpperInvariant())))
        .Where(near => near.Typos <= MostTypos)
        .OrderBy(near => near.Typos)
        .FirstOrDefault().Name;

    private static bool IsInside(string key, string section) => key.StartsWith($"{section}.", StringComparison.Ordinal);

    private static int EditDistance(string from, string to)
    {
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var letter in from)
        {
            var diagonal = row[0]++;
            for (var i = 1; i < row.Length; i++)
            {
                var best = Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (letter == to[i - 1] ? 0 : 1));
                (diagonal, row[i]) = (row[i], best);
            }
        }

        return row[^1];
    }

    private void ReadFile(string path)
    {
        foreach (var (nested, value) in Load(path).OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            var key = nested.Replace(':', '.');
            if (Setting.All.FirstOrDefault(setting => setting.Key == key) is { } setting)
            {
                if (value is not null)
                {
                    Apply(setting, value, $"{path}: {key}");
                }
            }
            else if (Setting.All.FirstOrDefault(one => IsInside(key, one.Key)) is { } list)
            {
                _mistakes.Add($"{path}: {list.Key} must be one value, not a list or an object.");
            }
            else if (value is not null || !Setting.All.Any(one => IsInside(one.Key, key)))
            {
                var meant = Nearest(key, Setting.All.Select(one => one.Key));
                var hint = meant is null ? "." : $"; did you mean '{meant}'?";
                _mistakes.Add($"{path}: there is no setting '{key}'{hint}");
            }
        }
    }

    private List<KeyValuePair<string, string?>> Load(string path)
    {
        try
        {
            // Read with a limit, since the path may be a pipe or a device that has no length.
            using var file = File.OpenRead(path);
            var bytes = new byte[MostFileBytes + 1];
            var length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            using var json = new MemoryStream(bytes, 0, length);
            return length > MostFileBytes
                ? throw new IOException($"It is over {MostFileBytes} bytes.")
                : [.. new ConfigurationBuilder().AddJsonStream(json).Build().AsEnumerable()];
        }
        catch (System.Text.Json.JsonException fault)
        {
            // The parser's own message may quote the text, and the text may be the token.
            _mistakes.Add($"{path} is not valid JSON: see line {fault.LineNumber + 1}.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or FormatException
            or ArgumentException)
        {
            _mistakes.Add($"The settings file {path} cannot be read. {fault.Message}");
        }

        return [];
    }

    private void ReadEnvironment(IReadOnlyDictionary<string, string> environment)
    {
        foreach (var (name, value) in environment.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            if (!name.StartsWith(Prefix, StringComparison.Ordinal)
                || name == FileVariable || TestVariables.Contains(name) || value == "")
            {
                continue;
            }

            if (Setting.All.FirstOrDefault(setting => setting.Variable == name) is { } setting)
            {
                Apply(setting, value, name);
            }
            else if (Nearest(name, [.. Setting.All.Select(one => one.Variable), FileVariable]) is { } meant)
            {
                _mistakes.Add($"There is no setting {name}; did you mean {meant}?");
            }
            else
            {
                // The clinic and people's scripts share the prefix, so only a near miss is taken for a mistake.
                warn($"{name} is not a setting of the monitor, and is ignored.");
            }
        }
    }

    private void Apply(Setting setting, string value, string where)
    {
        try
        {
            _settings = setting.Apply(_settings, value);
        }
        catch (FormatException rule)
        {
            _mistakes.Add($"{where} {rule.Message}.");
        }
    }
}
