using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Text;

/// <summary>The first pass over a table: it checks every cell, counts the rows, and finds the rate and gaps.</summary>
internal sealed class Survey
{
    // Fewer empty rows than this are somebody's spacing.
    private const int ShortestEmptyGap = 3;

    // A counter that starts again shows every loss but a long one, which is left to the clock.
    private const int LongestCountedGap = 100;
    private const int SameGapRows = 128;

    // What the milliseconds of a recording at 8 kHz make, if they are called seconds.
    private const double MostMisnamedHz = 8;

    private static readonly double[] TimeUnitsS = [1, 1e-3, 1e-6, 1e-9, 86_400];

    private static readonly double[] UsualRatesHz =
        [500, 250, 1000, 200, 256, 360, 512, 100, 125, 128, 130, 300, 400, 1024, 2000, 2048, 4000, 8000];

    private readonly EcgFile _file;
    private readonly Columns _columns;
    private readonly Timeline _clock = new();
    private readonly Timeline _counter = new();
    private readonly List<Gap> _empties = [];
    private (double Last, double Highest, double Turns) _count;
    private long _spacedRows;

    public Survey(EcgFile file, Columns columns, Rows rows, long mostRows)
    {
        (_file, _columns) = (file, columns);
        rows.Follow(columns.Clock, columns.Counter);
        for (; Rows < mostRows && rows.Next(); Rows++)
        {
            _clock.Add(rows.Time, rows.Line);
            _counter.Add(Unwrapped(rows.Count), rows.Line);
            _spacedRows += rows.EmptyAbove is > 0 and < ShortestEmptyGap ? 1 : 0;
            if (rows.EmptyAbove >= ShortestEmptyGap && _empties.Count <= Timeline.MostGaps)
            {
                _empties.Add(new Gap(Rows, rows.EmptyAbove));
            }
        }

        _clock.Finish();
        _counter.Finish();
        Start = rows.Stamps.First;
        if (_clock.IsReversed)
        {
            throw file.Fault("its time runs backwards throughout. Sort its rows with the earliest first.");
        }
    }

    public long Rows { get; }

    public DateTime? Start { get; private set; }

    /// <summary>The rate by the times, by the lines above or by the flag. Null when none of them settles it.</summary>
    public double? RateHz(Preamble preamble)
    {
        var (stated, given) = (preamble.RateHz, _file.Options.RateHz);
        if (TimedHz(stated ?? given) is not { } timed)
        {
            if ((stated ?? given) is null && preamble.LooseRateHz is { } loose)
            {
                _file.Warn($"{loose:0.###} Hz, above its table, was taken for its rate. If not, give --rate.");
            }

            return stated ?? given ?? preamble.LooseRateHz;
        }

        var (worst, likely) = _clock.Doubt;
        if (stated is null)
        {
            var rounded = Rounded(timed, given, worst, likely);
            return rounded is >= Recordings.LowestRateHz and <= Recordings.HighestRateHz
                ? rounded
                : InPlaceOf(rounded, given);
        }

        var (off, both) = (Math.Abs((stated.Value / timed) - 1) - worst,
            $"it gives its rate as {stated:0.###} Hz, but its times make it {timed:0.#} Hz");
        if (off > 0.1)
        {
            _file.Warn($"{both}, so --rate was used.");
            return given ?? throw _file.Fault($"{both}. Say which is right with --rate.");
        }

        if (off > 0.02)
        {
            _file.Warn($"{both}. The first was used.");
        }

        return stated;
    }

    /// <summary>In the order of the rows. Call it once the rate is known.</summary>
    public List<Gap> Gaps(double rateHz)
    {
        if ((_clock.BackwardsLine ?? (_clock.Step is null ? _counter.BackwardsLine : null)) is { } line)
        {
            _file.Warn($"its time runs backwards at line {line}. The rows were read in the file's order.");
        }

        var gaps = FoundGaps().FindAll(gap => gap.Samples >= 1);
        var lostS = gaps.Sum(gap => gap.Samples) / rateHz;
        _file.LimitGaps(lostS);
        if (gaps.Count > Timeline.MostGaps)
        {
            throw _file.Fault($"it has over {Timeline.MostGaps} gaps, which is the most that is read.");
        }

        if (gaps is [var first, ..])
        {
            _file.Warn($"{lostS:0.###} s of samples are missing in {gaps.Count} {(gaps.Count == 1 ? "gap" : "gaps")}, "
                + $"the first at {first.Row / rateHz:0.###} s.");
        }

        return gaps;
    }

    /// <summary>The plainest rate that the times allow, since they are rounded and rates are round.</summary>
    private static double Rounded(double hz, double? given, double worst, double likely)
    {
        const double Exact = 1e-10;
        var round = UsualRatesHz.Prepend(given ?? double.NaN).Append(Math.Round(hz))
            .Where(rate => Math.Abs((rate / hz) - 1) <= Math.Min(worst, 0.02) + Exact);
        var fine = Enumerable.Range(1, 8).Select(decimals => Math.Round(hz, decimals))
            .Where(rate => Math.Abs((rate / hz) - 1) <= likely + Exact);
        return round.Concat(fine).FirstOrDefault(hz);
    }

    /// <summary>A heading may give the wrong unit of time. Times that are merely slow are believed.</summary>
    private double InPlaceOf(double timedHz, double? given)
    {
        var cause = $"its times make its rate {timedHz:G6} Hz";
        if (given is not { } hz || (timedHz > MostMisnamedHz && timedHz < Recordings.LowestRateHz))
        {
            throw _file.Fault($"{cause}; {Recordings.LowestRateHz} to {Recordings.HighestRateHz} Hz are read."
                + (given is null ? " If they have the wrong unit, give --rate." : ""));
        }

        _file.Warn($"{cause}, so --rate was used.");
        return hz;
    }

    private double? TimedHz(double? expectedHz)
    {
        if (_clock.Step is not { } step)
        {
            return null;
        }

        // The rates that are read span less than a thousandfold, so one unit at most gives one of them.
        var unitS = _columns.ClockSeconds ?? TimeUnitsS.FirstOrDefault(
            unit => 1 / (step * unit) is > 0.9 * Recordings.LowestRateHz and < 10_500
                && (unit <= 1 || _clock.Origin > 20_000),
            step < 1 ? 1 : double.NaN);
        var (hz, sinceEpochS) = (1 / (step * unitS), _clock.Origin * unitS);
        if (sinceEpochS is > 1e9 and < 4e9 && unitS <= 1)
        {
            Start ??= DateTime.SpecifyKind(
                DateTime.UnixEpoch.AddMilliseconds(Math.Round(1000 * sinceEpochS)), DateTimeKind.Unspecified);
        }
        else if (_columns.ClockSeconds is null && unitS is not (1 or 86_400))
        {
            // Whole steps of 1 may well be the samples' numbers.
            if (expectedHz is not null || double.IsNaN(hz) || Math.Abs(step - 1) < 1e-6)
            {
                return null;
            }

            _file.Warn($"its times have no unit. The only one that suits an ECG makes its rate {hz:0.#} Hz. "
                + "If that is wrong, give --rate.");
        }

        return hz;
    }

    private List<Gap> FoundGaps()
    {
        var timed = _clock.Step is { } step ? _clock.Gaps(step).ToList() : null;
        var counted = _counter.Step is { } stride ? _counter.Gaps(stride).ToList() : null;
        if (timed is null && counted is null && _spacedRows > 0 && _spacedRows < Rows - 1)
        {
            _file.Warn("empty rows were passed over. Write NaN for a sample that is missing.");
        }

        if (timed is null || counted is null || _clock.IsSteady)
        {
            return timed ?? counted ?? _empties;
        }

        var rows = counted.ConvertAll(gap => gap.Row);
        foreach (var gap in timed)
        {
            var near = rows.BinarySearch(gap.Row - SameGapRows) is var at && at < 0 ? ~at : at;
            if (near == rows.Count || rows[near] > gap.Row + SameGapRows)
            {
                // A counter that missed nothing outweighs a computer's clock that stalled for a moment.
                counted.AddRange(gap.Samples > LongestCountedGap || _count.Turns == 0 ? [gap] : []);
            }
            else if (gap.Samples > counted[near].Samples + LongestCountedGap)
            {
                counted[near] = counted[near] with { Samples = gap.Samples };
            }
        }

        return [.. counted.OrderBy(gap => gap.Row)];
    }

    /// <summary>A counter of a few bits, run on past the point where it starts again.</summary>
    private double Unwrapped(double count)
    {
        if (count < _count.Last && _count.Highest is > 0 and < 65_536)
        {
            // OpenBCI's Ganglion counts to 200.
            var period = _count.Highest == 200 ? 201 : Math.Pow(2, Math.Ceiling(Math.Log2(_count.Highest + 1)));
            _count.Turns += period - _count.Highest <= 8 || period <= 256 ? period : 0;
        }

        _count = double.IsNaN(count) ? _count : (count, Math.Max(_count.Highest, count), _count.Turns);
        return count + _count.Turns;
    }
}
