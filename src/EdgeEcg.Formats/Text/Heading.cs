using System.Text.RegularExpressions;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Text;

/// <summary>What a column's heading says of it.</summary>
/// <param name="Name">A lead's standard name, or else the heading without its unit.</param>
/// <param name="Unit">Empty when it gives none.</param>
internal sealed partial record Heading(string Name, string Unit)
{
    private const int LongestChars = 200;

    public static Heading None { get; } = new("", "");

    public bool IsVoltage => Units.MicrovoltsIn(Unit) is not null;

    public bool IsEcg => EcgChannels.IsEcg(Name) && !IsOther && !IsTime;

    public bool IsTime => !IsVoltage && (TimeWord().IsMatch(Name) || (Name.Length == 0 && Unit.Length > 0));

    public bool IsCounter => !IsVoltage && CounterWord().IsMatch(Name);

    /// <summary>Whether it is a note or a measure, which may well have "ECG" in its name.</summary>
    public bool IsOther => Unit.Length > 0 ? !IsVoltage : OtherWord().IsMatch(Name);

    public bool IsKnown => IsEcg || IsTime || IsCounter || IsVoltage;

    public static Heading Of(string text)
    {
        text = Spelling.Plain(text.AsSpan(0, Math.Min(text.Length, LongestChars)));
        text = Note().Replace(text, "").Trim('\'', '"', ' ');
        if (text != "V" && UnitIn(text) is { } alone)
        {
            return new("", alone);
        }

        var (name, unit) = (text, "");
        if (Bracketed().Match(text) is { Success: true } inside)
        {
            var (before, within) = (inside.Groups["name"].Value, inside.Groups["unit"].Value);
            var isForeign = LeadIn(text) is null && !EcgChannels.IsEcg(text) && ForeignUnit().IsMatch(within);
            (name, unit) = (UnitIn(within) ?? (isForeign ? within : null)) is { } known ? (before, known) : (text, "");
        }
        else if (Suffixed().Match(text) is { Success: true } end && UnitIn(end.Groups["unit"].Value) is { } known)
        {
            (name, unit) = (end.Groups["name"].Value, known);
        }

        return new(LeadIn(name) ?? Spelling.Shown(name.Trim()), unit);
    }

    /// <summary>The unit of voltage or time that a whole cell is, in brackets or not.</summary>
    public static string? UnitIn(string cell)
    {
        var bare = cell.Trim('(', ')', '[', ']', '\'', ' ');
        bare = bare.StartsWith("in ", StringComparison.OrdinalIgnoreCase) ? bare[3..] : bare;
        return Spelling.Voltage(bare) ?? (Spelling.SecondsIn(bare) is null ? null : bare);
    }

    private static string? LeadIn(string name) => LeadAliases.Spelled(name)?.Name();

    [GeneratedRegex(@"^(?<name>.*?)\s*[(\[{](?<unit>[^()\[\]{}]*)[)\]}]$")]
    private static partial Regex Bracketed();

    // "Lead V" is a chest lead, not a lead in volts.
    [GeneratedRegex(@"^(?<name>.+?)(?<!lead)(\s+in)?[\s_/,:.-]+(?<unit>[^\s_/,:.-]+)$", RegexOptions.IgnoreCase)]
    private static partial Regex Suffixed();

    [GeneratedRegex(@"^(m?g|bpm|%|mmHg|k?Ohms?|dps|Hz|.?C|.+/s.?)$", RegexOptions.IgnoreCase)]
    private static partial Regex ForeignUnit();

    /// <summary>What <see cref="CsvWriter"/> puts after the heading of the time column.</summary>
    [GeneratedRegex(@"\s+(age|sex|start)=\S*", RegexOptions.IgnoreCase)]
    private static partial Regex Note();

    [GeneratedRegex(
        @"^(ts?|tid|czas|čas|aika|hora|heure|idő)$|time|elapsed|epoch|clock|^date|zeit|tijd|temps|t[i]?empo|zaman|время"
        + "|时间|時間|時刻|시간",
        RegexOptions.IgnoreCase)]
    private static partial Regex TimeWord();

    [GeneratedRegex(
        @"^(#|n|no\.?|nr\.?|idx|row|nseq|seq|sequence|count(er)?|unnamed: 0|(sample[ _]?)?(index|number|id)"
        + @"|samples?[ _]?(#|no\.?|nr\.?|num|idx|count(er)?)?)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex CounterWord();

    [GeneratedRegex(
        @"(?<![a-z])(id|labels?|class|annotations?|notes?|comments?|quality|status|flags?|rate|hr|bpm|rr|peaks?|beats?"
        + @"|onsets?|offsets?|phase|battery|gyro\w*|age|sex|gender|off|ambient|patient|subject)(?![a-z])",
        RegexOptions.IgnoreCase)]
    private static partial Regex OtherWord();
}
