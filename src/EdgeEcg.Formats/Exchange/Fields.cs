using System.Globalization;
using System.Text.RegularExpressions;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Exchange;

/// <summary>Numbers, times and a patient's details, as DICOM, HL7 and MUSE spell them.</summary>
internal static partial class Fields
{
    /// <summary>What stands where a date is required and not known, as in files that were made anonymous.</summary>
    public static DateTime NoDate { get; } = new(1900, 1, 1);

    /// <summary>Null for an empty field. Carts that are set to a decimal comma write one.</summary>
    public static double? Number(EcgFile file, string name, string? text) =>
        string.IsNullOrWhiteSpace(text) ? null
        : Lenient(text) ?? throw file.Fault($"its {name} is '{Plain(text, 40)}', which is no number.");

    public static double? Lenient(string? text) =>
        double.TryParse(text?.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number) ? number : null;

    public static double RateHz(EcgFile file, double? own) =>
        own ?? file.Options.RateHz ?? throw file.Fault("it does not say its rate. Give it with --rate.");

    /// <summary>Reads YYYYMMDDHHMMSS.F to any precision, as the clock showed it: a zone is dropped.</summary>
    public static DateTime? Time(string? text)
    {
        var match = Stamp().Match(text?.Trim() ?? "");
        var digits = string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit));
        return match.Success && DateTime.TryParseExact(
            digits + "00000101000000"[digits.Length..],
            "yyyyMMddHHmmss",
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var time) && time.Year < 9000
            ? time.AddTicks((long)Math.Round((Lenient(match.Groups["part"].Value) ?? 0) * TimeSpan.TicksPerSecond))
            : null;
    }

    public static DateTime? Known(DateTime? time) => time?.Year > NoDate.Year ? time : null;

    public static int? AgeYears(string? number, string? unit) => Ages.Of(Lenient(number), unit);

    public static int? AgeYears(DateTime? birth, DateTime? start) => Ages.Between(Known(birth), Known(start));

    public static Sex SexOf(string? text) => text?.Trim().ToUpperInvariant() switch
    {
        "M" or "MALE" => Sex.Male,
        "F" or "FEMALE" => Sex.Female,
        _ => Sex.Unknown,
    };

    /// <summary>Text without control characters, and no longer than asked.</summary>
    public static string Plain(string text, int most) => string.Concat(text.EnumerateRunes().Take(most)
        .Select(rune => rune.Value is < ' ' or (>= 0x7F and < 0xA0) or 0xFFFE or 0xFFFF ? " " : $"{rune}")).Trim();

    [GeneratedRegex(
        @"^(?<whole>[0-9]{4}(-?[0-9]{2}){0,2}([T ]?[0-9]{2}(:?[0-9]{2}){0,2})?)(?<part>[.,][0-9]+)?(Z|[+-][0-9:]+)?$")]
    private static partial Regex Stamp();
}
