namespace EdgeEcg.Formats.Text;

/// <summary>Time that has no rows.</summary>
/// <param name="Row">The row that follows it, from 0.</param>
internal readonly record struct Gap(long Row, double Samples);

/// <summary>
/// Finds the step and the gaps of a stream of times, in any unit. A time may be late, since computers stamp samples
/// when they arrive, but not early. So a gap is a lasting rise in the least lateness, and a stall that is caught up
/// is none.
/// </summary>
internal sealed class Timeline
{
    public const int MostGaps = 100_000;

    private const int BufferRows = 1 << 15;
    private const int StrayRows = 8;
    private const int RoundingRows = 64;

    private readonly List<(double Time, long Line)> _rows = [];
    private readonly List<(long Row, double Length)> _gaps = [];
    private readonly LineFit _fit = new();
    private Ticking? _ticking;
    private long _firstRow;
    private int _done;
    private double? _origin;
    private (double Before, double Now, int Rows) _least = (double.MaxValue, double.MaxValue, 0);

    /// <summary>The first time.</summary>
    public double Origin => _origin ?? 0;

    /// <summary>Whether the times come from the recorder's own clock, rounded at worst.</summary>
    public bool IsSteady => _ticking?.IsSteady == true;

    public bool IsReversed => _ticking?.IsReversed == true;

    /// <summary>The first line whose time is before that of the one above.</summary>
    public long? BackwardsLine { get; private set; }

    /// <summary>From row to row. Null when the times do not advance.</summary>
    public double? Step => _ticking is { Step: > 0 } ticking && ticking.Step + _fit.Slope is > 0 and var step
        ? step
        : null;

    /// <summary>How far <see cref="Step"/> may be off, as a share: at worst, and if errors are random.</summary>
    public (double Worst, double Likely) Doubt => (_fit.WorstError / Step ?? 0, _fit.LikelyError / Step ?? 0);

    public IEnumerable<Gap> Gaps(double step) => _gaps.Select(gap => new Gap(gap.Row, Math.Round(gap.Length / step)));

    /// <param name="time">NaN for a row without one, as when only the first of a packet has it.</param>
    public void Add(double time, long line)
    {
        if (double.IsNaN(time) && _origin is null)
        {
            _firstRow++;
            return;
        }

        _origin ??= time;
        _rows.Add((double.IsNaN(time) ? _rows[^1].Time : time - Origin, line));
        if (_rows.Count == BufferRows)
        {
            _ticking ??= Ticking.Of(_rows.ConvertAll(row => row.Time));
            Judge(_rows.Count - _ticking.WindowRows);
            _rows.RemoveRange(0, _done - 1);
            (_firstRow, _done) = (_firstRow + _done - 1, 1);
        }
    }

    public void Finish()
    {
        _ticking ??= Ticking.Of(_rows.ConvertAll(row => row.Time));
        Judge(_rows.Count);
        _fit.Break();
    }

    private void Judge(int end)
    {
        var (step, slack, window, isSteady, _) = _ticking!;
        for (; _done < end && step > 0; _done++)
        {
            var rise = _done == 0 ? step : _rows[_done].Time - _rows[_done - 1].Time;
            var least = Math.Min(_least.Before, _least.Now);
            if (rise < (isSteady ? 0 : -slack))
            {
                BackwardsLine ??= _rows[_done].Line;
                if (Lateness(Math.Min(_done + StrayRows, _rows.Count - 1)) < least - slack)
                {
                    Restart();
                }

                continue;
            }

            if (rise > step + slack && LeastAhead(window, least + slack) is var ahead && ahead > least + slack)
            {
                // One more than the most tells the caller that there are too many.
                if (_gaps.Count <= MostGaps)
                {
                    _gaps.Add((_firstRow + _done, ahead - least));
                }

                Restart();
            }
            else if (_done > 0 && rise > step / 2 && (!isSteady || rise <= step + slack))
            {
                // The last row of a bunch is the one that waited least.
                _fit.Add(_firstRow + _done - 1, Lateness(_done - 1));
            }

            if (!isSteady || rise > step / 2)
            {
                _least = (_least.Before, Math.Min(_least.Now, Lateness(_done)), _least.Rows + 1);
                _least = _least.Rows < window ? _least : (_least.Now, double.MaxValue, 0);
            }
        }

        _done = end;
    }

    private double Lateness(int row) => _rows[row].Time - ((_firstRow + row) * _ticking!.Step);

    private double LeastAhead(int window, double enough)
    {
        var least = double.MaxValue;
        for (var row = _done; row < Math.Min(_done + window, _rows.Count) && least > enough; row++)
        {
            least = Math.Min(least, Lateness(row));
        }

        // The file may end within a bunch, or after a time that was rounded up, before the row that would show that
        // nothing is missing.
        var isDoubtful = _ticking!.IsSteady
            ? _rows.Count - _done < RoundingRows && least < enough - _ticking.Slack + _ticking.Rounding
            : _rows.Count - _done < window && _rows[^1].Time - _rows[_done].Time < _ticking.Slack;
        return isDoubtful ? double.MinValue : least;
    }

    private void Restart()
    {
        _least = (double.MaxValue, double.MaxValue, 0);
        _fit.Break();
    }

    /// <summary>One slope through runs of points that each have a level of their own, by least squares.</summary>
    private sealed class LineFit
    {
        private (double Count, double X, double Y, double FirstX) _run;
        private double _xx;
        private double _xy;
        private double _yy;
        private double _count;
        private double _longest;

        public double Slope => _xx > 0 ? _xy / _xx : 0;

        public double WorstError => _xx > 0 ? 4 * Scatter / _longest : 0;

        public double LikelyError => _xx > 0 ? 4 * Scatter / Math.Sqrt(_xx) : 0;

        private double Scatter => Math.Sqrt(Math.Max(0, _yy - (Slope * _xy)) / _count);

        public void Add(double x, double y)
        {
            var (dx, dy, count) = (x - _run.X, y - _run.Y, _run.Count + 1);
            _run = (count, _run.X + (dx / count), _run.Y + (dy / count), count == 1 ? x : _run.FirstX);
            var weight = (count - 1) / count;
            (_xx, _xy, _yy) = (_xx + (weight * dx * dx), _xy + (weight * dx * dy), _yy + (weight * dy * dy));
            (_count, _longest) = (_count + 1, Math.Max(_longest, x - _run.FirstX));
        }

        public void Break() => _run = default;
    }
}
