namespace EdgeEcg.Formats.Reading;

/// <summary>A patient's age in whole years, from what files say of it. Null for one that nobody has.</summary>
internal static class Ages
{
    private const int OldestYears = 120;

    // PTB-XL hides every age over 89 as 300.
    private const int Hidden = 300;
    private const int HiddenYears = 90;

    /// <param name="unit">A word or letter for years, months, weeks, days or hours. Years when empty.</param>
    public static int? Of(double? number, string? unit = null) => (number / InAYear(unit)) switch
    {
        Hidden => HiddenYears,
        >= 0 and < OldestYears + 1 and var years => (int)years,
        _ => null,
    };

    public static int? Between(DateTime? birth, DateTime? start) => (birth, start) is ({ } born, { } day)
        && day.Year - born.Year - ((day.Month, day.Day).CompareTo((born.Month, born.Day)) < 0 ? 1 : 0)
            is <= OldestYears and var years
            ? Of(years)
            : null;

    private static double InAYear(string? unit) => unit?.ToUpperInvariant() switch
    {
        ['M', 'I', ..] => 525_960,
        ['M', ..] => 12,
        ['W', ..] => 52.18,
        ['D', ..] => 365.25,
        ['H', ..] => 8766,
        _ => 1,
    };
}
