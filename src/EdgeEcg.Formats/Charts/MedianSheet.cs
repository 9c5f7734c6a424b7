using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Measuring;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Charts;

/// <summary>The beat that the engine measures in a window, in each usable lead, with the edges of its waves.</summary>
internal static class MedianSheet
{
    private const int LeadsPerColumn = 3;
    private const int Columns = 4;

    // Wide enough for the caption under four of them.
    private const double NarrowestColumnMm = 40;
    private const double BetweenColumnsMm = 5;

    /// <summary>Null when the window is unreadable or its beats are not alike.</summary>
    /// <param name="raw">The window at the engine's rate; <paramref name="beats"/> count from its start.</param>
    public static Drawing? Draw(
        Frame[] raw, Frame[] filtered, IEnumerable<RecordBeat> beats, Montage montage, PaperSpeed speed)
    {
        var examination = new Examination(new EcgWindow
        {
            StartSample = 0,
            Raw = raw,
            Filtered = Array.ConvertAll(filtered, frame => frame.With(frame.MissingChannels, default)),
            Beats = [.. beats.DistinctBy(b => b.Frame).OrderBy(b => b.Frame).Select(Beat)],
            Montage = montage,
        });
        if (examination.Quality is not { Readable: true, FibrillationReason: null }
            || examination.Measurements is not { AverageBeat: { } beat, Edges: { } edges } measured)
        {
            return null;
        }

        var usable = examination.Quality.Usable;
        var named = Leads.All.Select(lead => ChartLead.Of(lead, montage) is var shown && shown.Recorded
            && !usable.Contains(lead.Sources()) ? shown with { Recorded = false, Absence = "unreadable" } : shown);
        var unnamed = ChartLead.AllUnnamed(montage).Where(lead => usable.Contains(lead.Channel));
        var cells = named.Index().GroupBy(cell => cell.Index % LeadsPerColumn, cell => cell.Item)
            .Where(row => row.Any(lead => montage.Has(lead.Lead!.Value)))
            .Select(row => row.ToArray())
            .Concat(unnamed.Chunk(Columns));

        // Whole large boxes, so that every lead's beat lies alike on the grid.
        var beatMm = (double)beat.Frames.Length / SampleClock.RateHz * (int)speed;
        var columnS = Math.Max(NarrowestColumnMm, 5 * Math.Ceiling((beatMm + BetweenColumnsMm) / 5)) / (int)speed;
        var rows = cells.Select(row => new Row(
            [.. row.Select((lead, column) => new Strip(lead, 0, beat.Frames.Length, column * columnS))]));
        var sheet = new Sheet("Median beats with the edges of their waves", [.. rows], Caption(beat, measured))
        {
            Seconds = Columns * columnS,
            Edges = [.. Edges("p", edges.P), .. Edges("qrs", edges.Qrs), .. Edges("t", edges.T).Skip(1)],
        };
        return new EcgPaper(beat.Frames.ToArray(), SampleClock.RateHz, [], null, speed).Draw(sheet, "");
    }

    private static Beat Beat(RecordBeat beat) => Analysis.Beats.Beat.FromSymbol(beat.Frame, beat.Symbol);

    private static (string, int)[] Edges(string name, Wave? wave) =>
        wave is var (onset, end) ? [($"{name}-onset", onset), ($"{name}-end", end)] : [];

    private static string Caption(AverageBeat beat, Measurements measured)
    {
        (string Name, double? Ms)[] intervals = [("PR", measured.PrMs), ("QRS", measured.QrsMs), ("QT", measured.QtMs)];
        var marked = intervals.Where(i => i.Ms is not null).Select(i => PlainText.Invariant($"{i.Name} {i.Ms:0} ms"));
        return $"From {beat.BeatsAveraged} {(beat.BeatsAveraged == 1 ? "beat" : "beats")} · "
            + $"Machine's marks: {string.Join(", ", marked)}";
    }
}
