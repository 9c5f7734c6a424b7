using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;
using static EdgeEcg.Formats.Charts.Drawing;
using static EdgeEcg.Formats.Charts.Palette;

namespace EdgeEcg.Formats.Charts;

/// <summary>Draws one sheet of ECG paper.</summary>
internal sealed class EcgPaper(
    Frame[] frames, double rateHz, IReadOnlyList<RecordBeat> beats, Shading? shading, PaperSpeed speed)
{
    private const int Box = 5 * Mm;
    private const int Millivolt = 10 * Mm;

    // A row grows with its waves, so that traces never cross. Beyond 5 mV it is an artefact, and is cut off.
    private const int LeastAbove = 3 * Box;
    private const int LeastBelow = 2 * Box;
    private const int Farthest = 5 * Millivolt;

    // Neither the grey of a gap nor the red of the grid, and light enough at its deepest to leave both plain.
    private const string Shade = "#00a2ff";
    private const double DeepestShade = 0.32;

    private readonly List<Mark> _marks = [];
    private readonly List<(int Depth, string Path)> _shades = [];
    private int _gridHeight;
    private bool _cutOff;
    private bool _cutAtEdge;

    private int Second => (int)speed * Mm;

    // The calibration pulse lasts 200 ms, and stands in the left margin.
    private int PulseWidth => Second / 5;

    private int Left => Box + PulseWidth;

    public Drawing Draw(Sheet sheet, string filters)
    {
        var bands = sheet.Rows.Count(row => row.Annotated) * Box;
        var captions = shading is null ? Box : 2 * Box;
        var reaches = Fitted([.. sheet.Rows.SelectMany(Reach)], sheet.MostHeight - bands - captions);
        _gridHeight = bands + reaches.Sum();
        var top = 0;
        foreach (var (index, row) in sheet.Rows.Index())
        {
            top = DrawRow(sheet, row, top, reaches[2 * index], reaches[(2 * index) + 1]);
        }

        if (_shades.Count > 0)
        {
            var legend = $"Blue: where the network saw {shading!.Name}";
            _marks.Add(new Label("caption", Mm, top + Box - 150, legend, Note, 270));
        }

        var width = Left + (int)Math.Round(sheet.Seconds * Second) + Box;
        var height = top + (_shades.Count > 0 ? 2 * Box : Box);
        string[] caption =
        [
            $"{(int)speed} mm/s", "10 mm/mV", filters, sheet.Note, _cutOff ? "Cut off beyond ±5 mV" : "",
            _cutAtEdge ? "Cut off at the paper's edge" : "",
        ];
        var words = string.Join(" · ", caption.Where(part => part.Length > 0));
        Mark[] marks =
        [
            new Block("paper", 0, 0, width, height, "#fffdfc"),
            .. _shades.GroupBy(shade => shade.Depth, shade => shade.Path).Select(Shaded),
            Grid(width, Mm, "#f7dfdc", 8),
            Grid(width, Box, "#eab0aa", 14),
            .. _marks,
            new Label("caption", Mm, height - 150, words, Faint, 270),
        ];
        return new Drawing("ecg", sheet.Title, width, height, marks)
        {
            Data = [("units-per-s", Second), ("units-per-mv", Millivolt), ("units-per-mm", Mm)],
        };
    }

    private static Area Shaded(IGrouping<int, string> bands) =>
        new("shade", string.Concat(bands), Shade, DeepestShade * bands.Key / Shading.Depths);

    private static int WholeBoxes(float microvolts) => Box * (int)Math.Ceiling(Math.Min(microvolts, Farthest) / Box);

    /// <summary>
    /// Takes room from the largest reaches until all fit. Those between rows give first, as a wave that reaches into
    /// the next row is still whole.
    /// </summary>
    private static int[] Fitted(int[] reaches, int? room)
    {
        bool IsOuter(int i) => i == 0 || i == reaches.Length - 1;
        while (reaches.Sum() > room)
        {
            var spare = Enumerable.Range(0, reaches.Length)
                .Where(i => reaches[i] > (i % 2 == 0 ? LeastAbove : LeastBelow)).ToList();
            if (spare.Count == 0)
            {
                break;
            }

            reaches[spare.MaxBy(i => IsOuter(i) ? reaches[i] / 2 : reaches[i])] -= Box;
        }

        return reaches;
    }

    private Stroke Grid(int width, int step, string colour, int thickness)
    {
        var upright = Enumerable.Range(0, (width / step) + 1).Select(i => $"M{i * step} 0v{_gridHeight}");
        var level = Enumerable.Range(0, (_gridHeight / step) + 1).Select(i => $"M0 {i * step}h{width}");
        return new Stroke("grid", string.Concat(upright.Concat(level)), colour, thickness);
    }

    /// <summary>The room that a row wants above its baseline, and below.</summary>
    private int[] Reach(Row row)
    {
        var (highest, lowest) = (0f, 0f);
        foreach (var strip in row.Strips.Where(strip => strip.Lead.Recorded))
        {
            for (var i = strip.FirstFrame; i < strip.EndFrame; i++)
            {
                if (strip.Lead.Microvolts(frames[i]) is var microvolts && float.IsFinite(microvolts))
                {
                    (highest, lowest) = (Math.Max(highest, microvolts), Math.Min(lowest, microvolts));
                }
            }
        }

        _cutOff |= Math.Max(highest, -lowest) > Farthest;
        return [Math.Max(LeastAbove, WholeBoxes(highest)), Math.Max(LeastBelow, WholeBoxes(-lowest))];
    }

    /// <summary>Gives the row's lower edge.</summary>
    private int DrawRow(Sheet sheet, Row row, int top, int above, int below)
    {
        var band = row.Annotated ? Box : 0;
        var baseline = top + band + above;
        var pulse = $"M{Box / 2} {baseline}h100v-{Millivolt}h{PulseWidth}v{Millivolt}h100";
        _marks.Add(new Stroke("calibration", pulse, Ink, 25));
        foreach (var strip in row.Strips)
        {
            DrawStrip(sheet, strip, top + band, baseline, baseline + below);
        }

        if (row.Annotated)
        {
            Annotate(row.Strips[0], top + 380);
        }

        return baseline + below;
    }

    private void DrawStrip(Sheet sheet, Strip strip, int top, int baseline, int bottom)
    {
        var left = X(strip, strip.FirstFrame);
        var nameX = strip.LeftS > 0 ? left + 120 : Box / 2;
        _marks.Add(new Label("lead", nameX, baseline - 1150, strip.Lead.Name, Note, 320) { Bold = true });
        if (strip.LeftS > 0 && sheet.Edges.Count == 0)
        {
            // Not in ink, where it could pass for a pacemaker's spike.
            _marks.Add(new Stroke("divider", $"M{left} {baseline - 550}v300m0 500v300", Note, 35));
        }

        if (!strip.Lead.Recorded)
        {
            _marks.Add(new Label("absent", left + 120, baseline - 100, strip.Lead.Absence, Faint, 300));
            return;
        }

        foreach (var (name, frame) in sheet.Edges)
        {
            var tick = $"M{X(strip, frame)} {baseline - 400}v800";
            _marks.Add(new Stroke("edge", tick, Note, 16) { Data = [("edge", name)] });
        }

        DrawShading(strip, top, bottom);
        DrawTrace(strip, top, baseline, bottom);
    }

    private void DrawShading(Strip strip, int top, int bottom)
    {
        // A margin keeps rows apart, which in the rhythm strip show different times.
        var (y, height) = (top + Mm, bottom - top - (2 * Mm));
        foreach (var (fromS, toS, depth) in shading?.Bands(strip.FirstFrame / rateHz, strip.EndFrame / rateHz) ?? [])
        {
            var (left, right) = (X(strip, fromS * rateHz), X(strip, toS * rateHz));
            _shades.Add((depth, $"M{left} {y}H{right}v{height}H{left}z"));
        }
    }

    private void DrawTrace(Strip strip, int top, int baseline, int bottom)
    {
        var path = new StringBuilder();
        (int X, int Y)? pen = null;
        for (var i = strip.FirstFrame; i < strip.EndFrame; i++)
        {
            var microvolts = strip.Lead.Microvolts(frames[i]);
            if (!float.IsFinite(microvolts))
            {
                var from = i;
                while (i + 1 < strip.EndFrame && !float.IsFinite(strip.Lead.Microvolts(frames[i + 1])))
                {
                    i++;
                }

                MarkGap(X(strip, from), X(strip, i + 1), top, baseline, bottom);
                pen = null;
                continue;
            }

            var wanted = baseline - (int)Math.Round(Math.Clamp(microvolts, -Farthest, Farthest));
            var (x, y) = (X(strip, i), Math.Clamp(wanted, 0, _gridHeight));
            _cutAtEdge |= y != wanted;
            _ = pen is { } last
                ? path.Append(CultureInfo.InvariantCulture, $" {x - last.X} {y - last.Y}")
                : path.Append(CultureInfo.InvariantCulture, $"M{x} {y}l0 0");
            pen = (x, y);
        }

        _marks.Add(new Stroke("trace", path.ToString(), Ink, 25)
        {
            Data =
            [
                ("lead", strip.Lead.Name), ("left", X(strip, strip.FirstFrame)), ("right", X(strip, strip.EndFrame)),
                ("baseline", baseline), ("start-s", Math.Round(strip.FirstFrame / rateHz, 3)),
            ],
        });
    }

    /// <summary>A gap is shaded, so that it cannot pass for a pause. Those within 1 mm share a shade.</summary>
    private void MarkGap(int left, int right, int top, int baseline, int bottom)
    {
        const int Narrowest = 30;
        const int RoomForWords = 16 * Mm;
        var width = Math.Max(Narrowest, right - left);
        if (_marks[^1] is Block last && left - last.X - last.Width < Mm && width < RoomForWords)
        {
            _marks[^1] = last with { Width = left - last.X + width };
            return;
        }

        _marks.Add(new Block("gap", left, top, width, bottom - top, Faint, 0.18));
        if (width >= RoomForWords)
        {
            var middle = (left + right) / 2;
            _marks.Add(new Label("absent", middle, baseline - 100, "no signal", Ink, 300) { Anchor = Anchor.Middle });
        }
    }

    private void Annotate(Strip strip, int y)
    {
        _marks.Add(new Label("time", Mm, y, PlainText.Invariant($"{strip.FirstFrame / rateHz:0.#} s"), Faint, 270));
        foreach (var beat in beats.Where(beat => beat.Frame >= strip.FirstFrame && beat.Frame < strip.EndFrame))
        {
            // Q is noise, or a beat that the record's edge cuts: no finding.
            var plain = beat.Symbol is 'N' or 'Q';
            _marks.Add(new Label("beat", X(strip, beat.Frame), y, $"{beat.Symbol}", plain ? Note : Alarm, 300)
            {
                Anchor = Anchor.Middle,
                Bold = !plain,
            });
        }
    }

    private int X(Strip strip, double frame) =>
        Left + (int)Math.Round((strip.LeftS + ((frame - strip.FirstFrame) / rateHz)) * Second);
}
