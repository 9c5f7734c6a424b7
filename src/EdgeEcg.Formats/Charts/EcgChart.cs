using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;
using MathNet.Numerics.Statistics;

namespace EdgeEcg.Formats.Charts;

/// <summary>
/// Draws an ECG on standard paper, 25 or 50 mm/s and 10 mm/mV. Each sheet is an SVG, sized in millimetres, with no
/// style sheet, script or id, so that it can stand alone or in a page.
/// </summary>
internal sealed class EcgChart
{
    /// <summary>The length of a row.</summary>
    public const int SheetSeconds = 10;

    private const int Columns = 4;
    private const int LeadsPerColumn = 3;

    // Where the rhythm is read, by preference: P waves stand out best in II and V1.
    private static readonly Lead[] RhythmLeads = [Lead.II, Lead.V1, Lead.V5, .. Leads.All];

    private readonly Montage _montage;
    private readonly double _rateHz;
    private readonly bool _filtered;
    private readonly Frame[] _frames;
    private readonly RecordWaveform _waveform;
    private readonly IReadOnlyList<RecordBeat> _beats;

    /// <param name="waveform">As acquired, with NaN where samples are missing.</param>
    /// <param name="filtered">False leaves the diagnostic filter out, and takes only each channel's offset off.</param>
    public EcgChart(RecordWaveform waveform, IReadOnlyList<RecordBeat> beats, bool filtered = true)
    {
        ArgumentOutOfRangeException.ThrowIfZero(waveform.Frames.Length);
        ArgumentOutOfRangeException.ThrowIfZero(waveform.Montage.Fitted.Count);
        _waveform = waveform;
        (_montage, _rateHz) = (waveform.Montage, Math.Max(waveform.RateHz, Analysis.SampleClock.RateHz));

        // The filter's notches and cut-off lie above half of the lowest rates.
        var raw = FrameSources.FromMemory(waveform.Frames, waveform.RateHz, _montage).AtRate(_rateHz).ReadToEnd();
        (_filtered, _frames) = (filtered, filtered ? DiagnosticFilter.Apply(raw, _rateHz) : Centred(raw));
        _beats = [.. beats.Select(beat => beat with { Frame = FrameAt(beat.Frame / waveform.RateHz) })];
    }

    /// <summary>Shown on every sheet that reaches into its time.</summary>
    public Shading? Shading { get; init; }

    /// <summary>A row lasts ten seconds at either speed, so a fast sheet is twice as wide.</summary>
    public PaperSpeed Speed { get; init; } = PaperSpeed.Standard;

    /// <summary>The standard leads that the recording lacks.</summary>
    public IReadOnlyList<Lead> MissingLeads => [.. Leads.All.Where(lead => !_montage.Has(lead))];

    private IEnumerable<ChartLead> UnnamedLeads => ChartLead.AllUnnamed(_montage);

    /// <summary>
    /// Ten seconds as 3 × 4 over a rhythm strip, then any unnamed channels. When less than 10 s is left, the columns
    /// all show the first 2.5 s, so that no lead is left out.
    /// </summary>
    /// <param name="mostHeightMm">For paper. Tall waves then reach into the next row, at full gain.</param>
    public string TwelveLead(double startS = 0, int? mostHeightMm = null) =>
        Draw(TwelveLeadSheet(startS) with { MostHeight = mostHeightMm * Drawing.Mm }).ToSvg();

    /// <summary>Ten seconds of every lead and unnamed channel that was recorded, one under another.</summary>
    public string AllLeads(double startS = 0) => Draw(AllLeadsSheet(startS)).ToSvg();

    /// <summary>The whole recording in its rhythm lead, ten seconds a row.</summary>
    public string Rhythm() => Draw(RhythmSheet()).ToSvg();

    /// <summary>
    /// The median beat of ten seconds in each lead, always filtered, with the onsets and ends of P and QRS and the end
    /// of T. Null when those seconds are unreadable or their beats are not alike.
    /// </summary>
    public string? MedianBeats(double startS = 0)
    {
        const int RateHz = Analysis.SampleClock.RateHz;
        var raw = FrameSources.FromMemory(_waveform.Frames, _waveform.RateHz, _montage).AtRate(RateHz).ReadToEnd();
        var first = Math.Clamp((int)Math.Round(startS * RateHz), 0, raw.Length);
        var end = Math.Min(raw.Length, first + (SheetSeconds * RateHz));
        var beats = _beats
            .Select(beat => beat with { Frame = (int)Math.Round(beat.Frame / _rateHz * RateHz) - first })
            .Where(beat => beat.Frame >= 0 && beat.Frame < end - first)
            .ToList();
        if (beats.Count == 0)
        {
            return null;
        }

        var filtered = _filtered && _rateHz == RateHz ? _frames : DiagnosticFilter.Apply(raw, RateHz);
        return MedianSheet.Draw(raw[first..end], filtered[first..end], beats, _montage, Speed)?.ToSvg();
    }

    internal Sheet TwelveLeadSheet(double startS)
    {
        const double ColumnS = (double)SheetSeconds / Columns;
        var (first, end) = TenSeconds(startS);
        var inTurn = end - first >= FrameAt(SheetSeconds);
        var grid = Enumerable.Range(0, LeadsPerColumn).Select(row => new Row(
            [.. Enumerable.Range(0, Columns).Select(column => Cell(row, column))]));
        var full = UnnamedLeads.Prepend(RhythmLead(first, end)).Distinct();
        return new Sheet(
            "12-lead ECG",
            [.. grid, .. FullRows(full, first, end)],
            inTurn ? "" : "Under 10 s: the four columns are simultaneous");

        Strip Cell(int row, int column)
        {
            var lead = ChartLead.Of(Leads.All[(column * LeadsPerColumn) + row], _montage);
            var from = first + (inTurn ? FrameAt(column * ColumnS) : 0);
            return new Strip(lead, from, Math.Min(end, from + FrameAt(ColumnS)), column * ColumnS);
        }
    }

    internal Sheet AllLeadsSheet(double startS)
    {
        var (first, end) = TenSeconds(startS);
        var leads = Leads.All.Select(lead => ChartLead.Of(lead, _montage)).Where(lead => lead.Recorded);
        var missing = string.Join(", ", MissingLeads.Select(lead => lead.Name()));
        return new Sheet(
            "ECG, every recorded lead in full",
            [.. FullRows(leads.Concat(UnnamedLeads), first, end)],
            missing.Length == 0 ? "" : $"Not recorded: {missing}");
    }

    internal Sheet StripSheet(double startS)
    {
        var (first, end) = TenSeconds(startS);
        return new Sheet("Rhythm strip", [.. FullRows([RhythmLead(first, end)], first, end)]);
    }

    internal Sheet RhythmSheet()
    {
        var rowFrames = FrameAt(SheetSeconds);
        var rows = Enumerable.Range(0, ((_frames.Length - 1) / rowFrames) + 1).Select(row =>
        {
            var (first, end) = (row * rowFrames, Math.Min(_frames.Length, (row + 1) * rowFrames));
            return new Row([new Strip(RhythmLead(first, end), first, end)], Annotated: true);
        });
        return new Sheet("Rhythm strip of the whole record", [.. rows]);
    }

    internal Drawing Draw(Sheet sheet) => new EcgPaper(_frames, _rateHz, _beats, Shading, Speed)
        .Draw(sheet, _filtered ? "Mains, drift and muscle filters on" : "Unfiltered");

    private static Frame[] Centred(Frame[] frames)
    {
        var medians = Frame.From([.. Enumerable.Range(0, Frame.Channels).Select(channel =>
            frames.Select(frame => frame[channel]).Where(float.IsFinite).Median())]);
        return Array.ConvertAll(frames, frame => new Frame(frame.Microvolts - medians.Microvolts));
    }

    private static IEnumerable<Row> FullRows(IEnumerable<ChartLead> leads, int first, int end) =>
        leads.Select((lead, index) => new Row([new Strip(lead, first, end)], Annotated: index == 0));

    private int FrameAt(double seconds) => (int)Math.Round(seconds * _rateHz);

    private (int First, int End) TenSeconds(double startS)
    {
        var first = Math.Clamp(FrameAt(startS), 0, _frames.Length - 1);
        return (first, Math.Min(_frames.Length, first + FrameAt(SheetSeconds)));
    }

    /// <summary>The preferred lead among those that miss the fewest whole seconds.</summary>
    private ChartLead RhythmLead(int first, int end) => RhythmLeads.Distinct()
        .Select(lead => ChartLead.Of(lead, _montage))
        .Where(lead => lead.Recorded)
        .Concat(UnnamedLeads)
        .MinBy(lead => Enumerable.Range(first, end - first)
            .Count(i => !float.IsFinite(lead.Microvolts(_frames[i]))) / FrameAt(1));
}
