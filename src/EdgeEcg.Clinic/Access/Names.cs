namespace EdgeEcg.Clinic.Access;

/// <summary>The names of sites, devices and people: any script, on one line.</summary>
internal static class Names
{
    public const int Longest = 100;

    public static string Checked(string? name) =>
        name?.Trim() is { Length: > 0 and <= Longest } trimmed && !trimmed.Any(char.IsControl)
            ? trimmed
            : throw ClinicException.WrongUsage($"A name needs 1 to {Longest} characters, and no control characters.");

    /// <summary>Text that cannot be refused, made fit for a column: short, and without control characters.</summary>
    public static string Tidied(string text, int longest = Longest) => string.Concat(
        text.EnumerateRunes().Take(longest).Select(rune => System.Text.Rune.IsControl(rune) ? " " : rune.ToString()));

    /// <summary>A person's ID as it is compared: typed on a phone, it may differ in case and blanks.</summary>
    public static string? PersonId(string? typed) =>
        Tidied(typed ?? "").Trim().ToUpperInvariant() is { Length: > 0 } id ? id : null;
}
