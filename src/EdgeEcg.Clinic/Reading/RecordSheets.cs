using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using Microsoft.AspNetCore.Html;

namespace EdgeEcg.Clinic.Reading;

/// <summary>One control above the sheet, and the view that it leads to.</summary>
internal sealed record Tool(string Label, Viewing View, string? Key);

/// <summary>The sheets of paper on a record's page, and the controls that change them.</summary>
internal sealed class RecordSheets
{
    private readonly FlaggedRecord _record;
    private readonly EcgChart _chart;

    /// <param name="asked">One that <see cref="Fits"/> the record.</param>
    public RecordSheets(FlaggedRecord record, Viewing asked)
    {
        _record = record;
        Explained = record.Findings.ElementAtOrDefault(asked.Explain ?? -1);
        _chart = new EcgChart(record.Waveform, record.Beats, filtered: !asked.Raw)
        {
            Speed = (PaperSpeed)asked.Speed,
            Shading = Explained?.ActivationMap is { } map ? new Shading(JudgedS, map, Explained.Name) : null,
        };

        // With most leads missing, as from a Holter, 3 × 4 would be nearly blank.
        var layout = _chart.MissingLeads.Count > Leads.All.Length / 2 ? Viewing.AllLeads : Viewing.ThreeByFour;
        View = asked with { Start = asked.Start ?? JudgedS, Layout = asked.Layout ?? layout };
    }

    public Viewing View { get; }

    /// <summary>The finding whose activation map is drawn.</summary>
    public RecordFinding? Explained { get; }

    public double JudgedS => _record.JudgedFrame / _record.Waveform.RateHz;

    public double StartS => View.Start!.Value;

    /// <summary>The controls by group. Each changes one thing.</summary>
    public IEnumerable<(string Name, Tool[] Choices)> Tools =>
    [
        ("Layout",
        [
            new("3 × 4", View with { Layout = Viewing.ThreeByFour }, "l"),
            new("All leads", View with { Layout = Viewing.AllLeads }, "l"),
        ]),
        ("Speed", Array.ConvertAll(
            Enum.GetValues<PaperSpeed>(), speed => new Tool($"{speed:D} mm/s", View with { Speed = (int)speed }, "s"))),
        ("Filter", [new("Filtered", View with { Raw = false }, "f"), new("Unfiltered", View with { Raw = true }, "f")]),
        ("Stretch", Stretches()),
    ];

    private double LastStartS => Math.Max(0, _record.Waveform.Seconds - EcgChart.SheetSeconds);

    public static bool Fits(FlaggedRecord record, Viewing asked) =>
        asked.Layout is null or Viewing.ThreeByFour or Viewing.AllLeads && Enum.IsDefined((PaperSpeed)asked.Speed)
        && (asked.Start ?? 0) is >= 0 and var start && start < record.Waveform.Seconds
        && (asked.Explain is not { } place || record.Findings.ElementAtOrDefault(place)?.ActivationMap is not null);

    public HtmlString Sheet() => Sheet(_chart, StartS);

    /// <summary>The judged ten seconds of another record, drawn as this one is.</summary>
    public HtmlString SheetOf(FlaggedRecord other) => Sheet(
        new EcgChart(other.Waveform, other.Beats, filtered: !View.Raw) { Speed = _chart.Speed },
        other.JudgedFrame / other.Waveform.RateHz);

    /// <summary>Null when the sheet holds the whole record.</summary>
    public HtmlString? Rhythm() => LastStartS > 0 ? new(_chart.Rhythm()) : null;

    /// <summary>Null when the sheet's ten seconds are unreadable, or their beats are not alike.</summary>
    public HtmlString? MedianBeats() => _chart.MedianBeats(StartS) is { } svg ? new(svg) : null;

    /// <summary>Shades the judged window for a finding, or takes its shading off again.</summary>
    public Viewing Explaining(RecordFinding finding) => finding == Explained
        ? View with { Explain = null }
        : View with { Start = JudgedS, Explain = _record.Findings.TakeWhile(other => other != finding).Count() };

    public string Span(double startS) =>
        $"{startS:0.#}–{Math.Min(startS + EcgChart.SheetSeconds, _record.Waveform.Seconds):0.#} s";

    private HtmlString Sheet(EcgChart chart, double startS) =>
        new(View.Layout == Viewing.AllLeads ? chart.AllLeads(startS) : chart.TwelveLead(startS));

    /// <summary>Sheets that cover the record, the judged one among them. The last ends with the record.</summary>
    private Tool[] Stretches()
    {
        var starts = Enumerable.Range(0, (int)Math.Ceiling(_record.Waveform.Seconds / EcgChart.SheetSeconds))
            .Select(sheet => Math.Min(sheet * EcgChart.SheetSeconds, LastStartS))
            .Append(JudgedS).Append(StartS).Distinct().Order().ToList();
        var shown = starts.IndexOf(StartS);
        return
        [
            .. starts.Select((start, place) => new Tool(
                Span(start) + (start == JudgedS ? " (judged)" : ""),
                View with { Start = start },
                (place - shown) switch { -1 => "[", 1 => "]", _ => null })),
        ];
    }
}
