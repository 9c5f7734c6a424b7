using System.Globalization;
using System.Text.RegularExpressions;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Text;

/// <summary>
/// The Health app's export. Its keys and units are in the phone's language, so it is known by its values: the watch's
/// model or the rate, which is near 512 Hz. The samples are always lead I in µV.
/// </summary>
internal static partial class AppleWatch
{
    private const int MostLinesAbove = 16;

    public static bool Wrote(IReadOnlyList<Line> head)
    {
        var lines = head.Take(MostLinesAbove).Select(line => Preamble.Plain(line.Text)).ToList();
        var isOneColumn = head.Skip(MostLinesAbove).Take(MostLinesAbove)
            .Count(line => OneNumber().IsMatch(Preamble.Plain(line.Text))) > MostLinesAbove / 2;
        return isOneColumn && lines.Exists(Rate().IsMatch)
            && (lines.Exists(Model().IsMatch) || (lines.Exists(Recorded().IsMatch) && lines.Exists(LeadOne().IsMatch)));
    }

    /// <summary>Whether a spreadsheet split its decimals off into a column, and the columns were changed.</summary>
    public static bool WasRearranged(Table table) => table.Kinds.Count(kind => kind == CellKind.Number) > 1
        && table.Above.Exists(Model().IsMatch) && table.Above.Exists(Recorded().IsMatch);

    public static Layout Describe(Table table)
    {
        var (lines, stamps) = (table.Above.ConvertAll(Preamble.Plain), new Stamps());
        var recorded = lines.FindIndex(Recorded().IsMatch);
        stamps.TryRead(recorded < 0 ? "" : Recorded().Match(lines[recorded]).Value, out _);
        var born = recorded < 1 ? null : Stamps.DateIn(Value().Match(lines[recorded - 1]).Groups[1].Value);
        var rate = lines.Select(line => Rate().Match(line)).LastOrDefault(match => match.Success)?.Groups;
        var unit = lines.Select(line => Spelling.Voltage(Value().Match(line).Groups[1].Value))
            .LastOrDefault(one => one is not null);
        var preamble = new Preamble
        {
            RateHz = rate is null ? null : double.Parse($"{rate[1]}.{rate[2]}0", CultureInfo.InvariantCulture),
            Start = stamps.First,
            Patient = new Patient(Ages.Between(born?.ToDateTime(default), stamps.First), Sex.Unknown),
        };
        return new Layout([new Column(new Heading("I", unit ?? "uV"))], preamble) { IsExport = true };
    }

    [GeneratedRegex(@"Watch[0-9]+\W+[0-9]")]
    private static partial Regex Model();

    [GeneratedRegex(
        @"^[^0-9]+(?<![.:])(49[0-9]|5[0-2][0-9])(?:[.,; ]+([0-9]{1,15}))? *"
        + @"(?:\p{L}[^0-9]*|(?<=\p{L} *[0-9.,]+)\W*)$")]
    private static partial Regex Rate();

    [GeneratedRegex(@"[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9:]{8} ?[-+][0-9:]{4,5}")]
    private static partial Regex Recorded();

    [GeneratedRegex(@"\bI\b")]
    private static partial Regex LeadOne();

    [GeneratedRegex(@"^\W*[0-9]+(\W+[0-9]+)?([eE][-+]?[0-9]+)?\W*$")]
    private static partial Regex OneNumber();

    [GeneratedRegex(@"^[^,;0-9]+?(?:[,;]| (?=\S+$)) *(.*?)[,; ]*$")]
    private static partial Regex Value();
}
