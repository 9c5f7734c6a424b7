using System.Text.RegularExpressions;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Text;

/// <summary>What the titles, comments and pairs of key and value above a table say.</summary>
internal sealed partial record Preamble
{
    private const int LongestChars = 500;

    // The lowest rate that is not also a usual edge of a filter.
    private const double LowestLooseRateHz = 200;

    private const string Number = @"(?<value>[0-9]{1,2}[ ']?[0-9]{3}(?![0-9])([.,][0-9]+)?|[0-9]+([.,][0-9]+){0,2})";
    private const string Volts = @"(?<unit>[mnu\u00B5\u03BC\uFFFD]V|\u00C2\u00B5V|(milli|mi[ck]ro)?volts?|мк?В|[微毫]伏)";
    private const string UnitKey = @"(units?|einheit|eenheid|unité|unidad|unità|единиц\w*|单位|単位)";
    private const string AgeKey = "(age|alter|âge|edad|età|idade|leeftijd|возраст|年龄|年齢)";
    private const string SexKey = "(sex[eo]?|gender|geschlecht|geslacht|sesso|пол|性别|性別)";
    private const string NamesKey = "(leads?|labels?|channels?|columns|ableitung(en)?)";
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;

    public double? RateHz { get; init; }

    /// <summary>A figure in Hz that nothing calls the rate, as in the title "Rest ECG, 500 Hz".</summary>
    public double? LooseRateHz { get; init; }

    /// <summary>Empty when it gives none.</summary>
    public string Unit { get; init; } = "";

    /// <summary>The channels, for a table without headings.</summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    public Patient Patient { get; init; }

    public DateTime? Start { get; init; }

    public static Preamble Of(IEnumerable<string> above)
    {
        var lines = above.Select(Plain).ToList();
        var (age, sex, stamps) = (First(AgeLine()), First(SexLine()), new Stamps());
        stamps.TryRead(First(StartLine())?.Groups["stamp"].Value, out _);
        return new Preamble
        {
            RateHz = HertzIn(First(RateLine())) ?? (First(IntervalLine()) is { } interval
                ? 1 / (ValueIn(interval) * Spelling.SecondsIn(interval.Groups["unit"].Value))
                : null),
            LooseRateHz = HertzIn(First(LooseRate())) is >= LowestLooseRateHz and var loose ? loose : null,
            Unit = Spelling.Voltage((First(UnitLine()) ?? First(LooseUnit()))?.Groups["unit"].Value ?? "") ?? "",
            Names = First(NamesLine())?.Groups["names"].Value.Replace("Lead ", "", StringComparison.OrdinalIgnoreCase)
                .Split([',', ';', ' ', '|'], StringSplitOptions.RemoveEmptyEntries) ?? [],
            Patient = new Patient(
                Ages.Of(Fields.Lenient(age?.Groups["value"].Value), age?.Groups["unit"].Value),
                sex is null ? Sex.Unknown : sex.Groups["male"].Success ? Sex.Male : Sex.Female),
            Start = stamps.First,
        };

        Match? First(Regex pattern) => lines.Select(line => pattern.Match(line)).FirstOrDefault(match => match.Success);
    }

    /// <summary>Whether a line is a key and its value, although it may have as many cells as the table.</summary>
    public static bool IsPair(string line) => Pair().IsMatch(Plain(line));

    /// <summary>A line without its quotes, with tabs as spaces.</summary>
    public static string Plain(string line) =>
        Spelling.Plain(line.AsSpan(0, Math.Min(line.Length, LongestChars))).Replace('"', ' ').Replace('\t', ' ');

    private static double? ValueIn(Match match) =>
        new Numerals().TryRead(match.Groups["value"].ValueSpan, out var value) && value > 0 ? value : null;

    // No rate is as low as 1,000 read with a decimal comma.
    private static double? HertzIn(Match? match) => match is null ? null
        : ValueIn(match) * (match.Groups["kilo"].Success || Grouped().IsMatch(match.Groups["value"].Value) ? 1000 : 1);

    [GeneratedRegex(@"^[0-9]{1,2}[.,](000|024|048|200|500|096|192)$")]
    private static partial Regex Grouped();

    [GeneratedRegex(
        @"(sampl(e|ing)[ _-]*(rate|freq)|samples (per|a) sec|(?<![a-z])(fs|sr|srate|sfreq)(?![a-z])|abtast[rf]"
        + @"|échantillonnage|muestreo|campionamento|amostragem|meetfrequentie|дискретизации|采样[率频]|取樣|サンプリング|샘플링"
        + $@"|(^\W*|[,;] *)(rate|frequency)(?![a-z]))[^0-9]{{0,24}}?{Number} *(?<kilo>kHz)?(?![0-9.,]* *(bpm|/min))",
        Options)]
    private static partial Regex RateLine();

    [GeneratedRegex($@"sampl(e|ing)[ _-]*(interval|period)\W*{Number}\W*(?<unit>\w+)", Options)]
    private static partial Regex IntervalLine();

    [GeneratedRegex(
        $@"^(?!.*(filt|pass|band|cut|notch|[hl]pf)).*?(?<![0-9.,-]){Number} *(?<kilo>k)?(Hz|hertz)", Options)]
    private static partial Regex LooseRate();

    [GeneratedRegex($@"(?<![a-z]){UnitKey}\W+({Volts}|(?<unit>V))(?![\w/])", Options)]
    private static partial Regex UnitLine();

    // Not the "10 mm/mV" of paper, nor the "4.88 uV" of a step.
    [GeneratedRegex($@"(\bin +|[(\[]|[^0-9 ] *[,;:=] *|Hz +){Volts}(?![\w/])(?![^ ]*\W+[0-9][0-9.,]*\W*$)", Options)]
    private static partial Regex LooseUnit();

    [GeneratedRegex(
        $@"(?<![a-z]){AgeKey}(\W*(years?|y))?\W+(?<value>[0-9]{{1,3}})(?![0-9]) *((?<unit>[mwd])(o|eek|k|ay))?",
        Options)]
    private static partial Regex AgeLine();

    [GeneratedRegex(
        $@"(?<![a-z]){SexKey}\W+((?<male>m|male|man|männlich|masculino?|homme|hombre|maschio|м|муж\w*|男性?)"
        + @"|f|w|female|woman|weiblich|vrouw|f[eé]m[ei]nino?|femme|mujer|femmina|ж|жен\w*|女性?)\b",
        Options)]
    private static partial Regex SexLine();

    [GeneratedRegex(
        @"(start|record)[a-z _]*\W+(?<stamp>[0-9]{4}-[0-9]+-[0-9]+[T ][0-9]+:[0-9]+:[0-9]+(\.[0-9]+)?)", Options)]
    private static partial Regex StartLine();

    [GeneratedRegex($@"^\W*{NamesKey}\W+(?<names>[a-z].*)", Options)]
    private static partial Regex NamesLine();

    [GeneratedRegex(
        $@"^\W*(({UnitKey}|{NamesKey}) *[,;:=]|{UnitKey} |({AgeKey}|{SexKey})\W+([0-9]|[mfw](e?male|ale)?\b)"
        + @"|(?!unnamed)[^,;:=()]+(\(\w+\))? *(:[ =]|=(?<!(age|sex|start)=))|sampl(e|ing)[ _-]*(rate|freq))",
        Options)]
    private static partial Regex Pair();
}
