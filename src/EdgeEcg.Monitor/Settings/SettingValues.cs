using System.Globalization;

namespace EdgeEcg.Monitor.Settings;

/// <summary>Reads a setting's text, or throws a <see cref="FormatException"/> that says what it must be.</summary>
internal static class SettingValues
{
    public static string Name(string text) => string.IsNullOrWhiteSpace(text) || text.Contains('\0')
        ? throw new FormatException("must be a name or a path")
        : text;

    public static int Whole(string text) => TryWhole(text) ?? throw new FormatException("must be a whole number");

    public static int Whole(string text, int least, int most) => TryWhole(text) is { } n && n >= least && n <= most
        ? n
        : throw new FormatException($"must be a whole number from {least} to {most}");

    public static int? WholeOr(string word, string text) =>
        text == word ? null : TryWhole(text) ?? throw new FormatException($"must be a whole number, or {word}");

    public static double Number(string text, double least, double most) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var x) && x >= least && x <= most
            ? x
            : throw new FormatException($"must be from {least} to {most}");

    public static bool Switch(string text) =>
        bool.TryParse(text, out var on) ? on : throw new FormatException("must be true or false");

    public static string OneOf(string text, IEnumerable<string> words) =>
        words.Contains(text) ? text : throw new FormatException($"must be one of: {string.Join(", ", words)}");

    public static T Choice<T>(string text)
        where T : struct, Enum
    {
        var members = Enum.GetValues<T>().ToDictionary(Words.Of);
        return members[OneOf(text, members.Keys)];
    }

    private static int? TryWhole(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) ? value : null;
}
