using System.Text;
using static EdgeEcg.Formats.Charts.Drawing;
using static EdgeEcg.Formats.Charts.Palette;

namespace EdgeEcg.Formats.Charts;

/// <summary>A stretch of time, in seconds since 1970.</summary>
internal readonly record struct Period(double FromS, double ToS)
{
    public double Seconds => ToS - FromS;

    public Period Part(double from, double to) => new(FromS + (from * Seconds), FromS + (to * Seconds));
}

/// <summary>Axes of time and of a value from 0, with series on them and a key.</summary>
internal sealed class TrendPlot(
    string title, int height, Period all, double highest, TimeZoneInfo zone, IEnumerable<Period> readable)
{
    private const int Width = 265 * Mm;
    private const int Left = 10 * Mm;
    private const int Right = Width - (2 * Mm);
    private const int Top = 6 * Mm;
    private const int TextSize = 260;
    private const int MostTimeTicks = 12;
    private const string Unread = "#e3e5e9";

    private static readonly int[] TickMinutes = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080];
    private static readonly double[] RoundSteps = [1, 2, 5, 10];

    private readonly List<Mark> _series = [];
    private readonly List<(string Name, string Colour, bool IsLine)> _key = [];
    private readonly double _step = RoundStep(Math.Max(2, highest) / (height > 40 * Mm ? 7 : 3));

    private int Bottom => height - (5 * Mm);

    private int Ticks => (int)Math.Ceiling(Math.Max(2, highest) / _step);

    public TrendPlot Bars(string name, string colour, IEnumerable<(Period Time, double? Low, double? High)> bars)
    {
        // The least that is more than nothing must still show.
        const int Least = 20;
        var shapes = bars.Where(bar => bar is { Low: not null, High: > 0 }).Select(bar => Rectangle(
            bar.Time, Math.Min(Y(bar.High!.Value), Y(bar.Low!.Value) - Least), Y(bar.Low.Value)));
        _series.Add(new Area("bars", string.Concat(shapes), colour) { Data = [("series", name)] });
        _key.Add((name, colour, false));
        return this;
    }

    /// <summary>A line that is level through each period, and broken where there is no value.</summary>
    public TrendPlot Steps(string name, string colour, IEnumerable<(Period Time, double? Value)> steps)
    {
        var (path, lastS) = (new StringBuilder(), double.NaN);
        foreach (var (time, value) in steps.Where(step => step.Value is not null))
        {
            var move = Math.Abs(time.FromS - lastS) <= 1 ? 'L' : 'M';
            path.Append(PlainText.Invariant($"{move}{X(time.FromS)} {Y(value!.Value)}H{X(time.ToS)}"));
            lastS = time.ToS;
        }

        _series.Add(new Stroke("steps", path.ToString(), colour, 30) { Data = [("series", name)] });
        _key.Add((name, colour, true));
        return this;
    }

    public Drawing Draw() => new(
        "trend",
        title,
        Width,
        height,
        [
            new Block("paper", 0, 0, Width, height, Paper),
            new Label("title", 0, 330, title, Note, 300) { Bold = true },
            new Block("unread", Left, Top, Right - Left, Bottom - Top, Unread),
            new Area("readable", string.Concat(readable.Select(time => Rectangle(time, Top, Bottom))), Paper),
            .. Enumerable.Range(0, Ticks + 1).SelectMany(tick => ValueTick(tick * _step)),
            .. TimeTicks(),
            .. _series,
            .. Key(),
        ]);

    private static double RoundStep(double least)
    {
        var power = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(1, least))));
        return RoundSteps.Select(step => step * power).FirstOrDefault(step => step >= least, least);
    }

    private IEnumerable<Mark> Key()
    {
        const int Pitch = 40 * Mm;
        var x = Right - ((_key.Count + 1) * Pitch) + (13 * Mm);
        foreach (var (name, colour, isLine) in _key.Append(("no readable ECG", Unread, false)))
        {
            yield return new Block("key", x, isLine ? 220 : 110, 400, isLine ? 40 : 250, colour);
            yield return new Label("key", x + 520, 330, name, Faint, TextSize);
            x += Pitch;
        }
    }

    private Mark[] ValueTick(double value) =>
    [
        new Stroke("grid", $"M{Left} {Y(value)}H{Right}", Rule, 10),
        new Label("value", Left - 120, Y(value) + 90, PlainText.Invariant($"{value:0}"), Faint, TextSize)
        {
            Anchor = Anchor.Right,
        },
    ];

    private IEnumerable<Mark> TimeTicks()
    {
        if (all.Seconds <= 0)
        {
            yield break;
        }

        var least = all.Seconds / 60 / MostTimeTicks;
        var minutes = TickMinutes.FirstOrDefault(m => m >= least, (int)Math.Ceiling(least / 10_080) * 10_080);
        var start = TimeZoneInfo.ConvertTime(DateTimeOffset.FromUnixTimeSeconds((long)all.FromS), zone);
        for (var local = start.Date; ; local = local.AddMinutes(minutes))
        {
            var seconds = new DateTimeOffset(local, zone.GetUtcOffset(local)).ToUnixTimeSeconds();
            if (seconds > all.ToS)
            {
                yield break;
            }

            if (seconds >= all.FromS && !zone.IsInvalidTime(local))
            {
                var text = local == local.Date ? FileClocks.Date(local, zone) : PlainText.Invariant($"{local:HH:mm}");
                yield return new Stroke("grid", $"M{X(seconds)} {Top}V{Bottom + 80}", Rule, 10);
                yield return new Label("time", Math.Min(X(seconds), Width - 900), Bottom + 380, text, Faint, TextSize)
                {
                    Anchor = Anchor.Middle,
                };
            }
        }
    }

    private string Rectangle(Period time, int top, int bottom) =>
        $"M{X(time.FromS)} {top}H{Math.Max(X(time.FromS) + 1, X(time.ToS))}V{bottom}H{X(time.FromS)}z";

    private int X(double seconds) =>
        Left + (int)Math.Round((seconds - all.FromS) / Math.Max(1, all.Seconds) * (Right - Left));

    private int Y(double value) =>
        Bottom - (int)Math.Round(Math.Clamp(value / (Ticks * _step), 0, 1) * (Bottom - Top));
}
