namespace EdgeEcg.Formats;

/// <summary>The units of voltage, as files and people spell them.</summary>
internal static class Units
{
    /// <summary>For a size that cannot be right. The flag does not overrule a unit that the file gives.</summary>
    public const string Advice = "Check the unit in the file, or --unit if the file gives none.";

    /// <summary>Null for what is no voltage. A µ that a wrong code page has garbled still counts.</summary>
    public static double? MicrovoltsIn(string unit) => unit.Trim().ToUpperInvariant() switch
    {
        "V" or "VOLT" or "VOLTS" => 1_000_000,
        "MV" or "MILLIVOLT" or "MILLIVOLTS" or "MVOLT" or "MVOLTS" => 1000,
        "MICROVOLT" or "MICROVOLTS" or "MICROV" or "UVOLT" or "UVOLTS" or "MCV" => 1,
        ['U' or '\u00B5' or '\u039C' or '\uFFFD', 'V'] or ['\u00C2', '\u00B5' or '\u039C', 'V'] => 1,

        // The µ of DOS, the μ of UTF-8 and that of Shift JIS, each read as Latin-1 without its control characters.
        "\u00C6V" or "\u00CE\u00BCV" or "\u00CAV" => 1,
        "NV" => 0.001,
        _ => null,
    };
}
