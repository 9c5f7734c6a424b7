using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Beats;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>Finds a high burden of premature beats, and ventricular bigeminy.</summary>
internal sealed class EctopyWatch
{
    private const double HeavierByPercent = 20;
    private const double BigeminyPercent = 50;

    // Over a longer gap, as while an electrode is off, nothing is known to have gone on.
    private const int LongestIntervalFrames = 3 * SampleClock.RateHz;

    private readonly Burden _ventricular = new(BeatClass.Ventricular, Concepts.VentricularEctopy, "ventricular");
    private readonly Burden _atrial = new(BeatClass.Supraventricular, Concepts.AtrialEctopy, "atrial");
    private Sighting? _bigeminy;
    private Beat _last;
    private long _alternatingFrom;

    /// <param name="mayBeAf">In AF no beat is premature, though some are labelled so.</param>
    public IEnumerable<Sighting> Observe(JudgedWindow window, AlarmLimits limits, bool isVentricular, bool mayBeAf)
    {
        // Motion passes for ventricular beats, and those of a ventricular rhythm are not premature.
        var counts = window.Assessment is { Measurements.HeartRateBpm: not null, Quality.HasStillLead: true }
            && !isVentricular && window[Concepts.Idioventricular] is null;
        Sighting?[] seen =
        [
            Bigeminy(window, limits, counts),
            counts ? _ventricular.Observe(window, limits) : null,
            counts && !mayBeAf ? _atrial.Observe(window, limits) : null,
        ];
        return seen.OfType<Sighting>();
    }

    private Sighting? Bigeminy(JudgedWindow window, AlarmLimits limits, bool counts)
    {
        var longest = default(Stretch);
        foreach (var beat in window.Beats.Where(beat => beat.Sample > _last.Sample))
        {
            var alternates = counts && beat.Sample - _last.Sample <= LongestIntervalFrames
                && (beat.Class == BeatClass.Ventricular) != (_last.Class == BeatClass.Ventricular);
            (_alternatingFrom, _last) = (alternates ? _alternatingFrom : beat.Sample, beat);
            longest = beat.Sample - _alternatingFrom > longest.Length ? new(_alternatingFrom, beat.Sample) : longest;
        }

        if (longest.Seconds < limits.BigeminySeconds)
        {
            (var over, _bigeminy) = (_bigeminy is null ? null : _bigeminy with { IsOver = true }, null);
            return over;
        }

        var reason = $"each second beat is ventricular, for {Words.Duration(longest.Seconds)}";
        var finding = new Finding(Concepts.Bigeminy, "ventricular bigeminy", reason, Severity.Abnormal);
        return _bigeminy = new Sighting(Kinds.Ectopy, finding, longest)
        {
            Topic = "bigeminy",
            Window = window,
            HasOnset = false,
            Measures = [Measure.Presence("bigeminy")],
            AlsoShows = [_ventricular.MeasureOf(BigeminyPercent)],
        };
    }

    /// <summary>The share of one class among the beats of the last five minutes, judged from two minutes on.</summary>
    private sealed class Burden(BeatClass kind, string code, string word)
    {
        private const int MostWindows = 30;
        private const int FewestWindows = 12;
        private const double OverUnderShare = 0.5;

        private readonly Queue<(long Start, int Premature, int Beats)> _windows = [];
        private Sighting? _seen;

        public Measure MeasureOf(double percent) => new($"{word}-percent", percent, HeavierByPercent, "more frequent");

        public Sighting? Observe(JudgedWindow window, AlarmLimits limits)
        {
            var premature = window.Beats.Count(beat => beat.Class == kind);
            _windows.Enqueue((window.Stretch.Start, premature, window.Beats.Count));
            if (_windows.Count > MostWindows)
            {
                _windows.Dequeue();
            }

            var (some, all) = (_windows.Sum(one => one.Premature), _windows.Sum(one => one.Beats));
            var percent = 100.0 * some / all;
            if (_seen is not null && percent < OverUnderShare * limits.EctopyPercent)
            {
                (var over, _seen) = (_seen with { IsOver = true }, null);
                return over;
            }

            // Only a window that holds such a beat can show it.
            if (premature == 0 || _windows.Count < FewestWindows || percent < limits.EctopyPercent)
            {
                return null;
            }

            var reason = $"{some} of the last {all} beats, which is {percent:0} %";
            var finding = new Finding(code, $"premature {word} beats", reason, Severity.Abnormal);
            var start = _seen?.Span.Start ?? _windows.First(one => one.Premature > 0).Start;
            return _seen = new Sighting(Kinds.Ectopy, finding, window.Stretch with { Start = start })
            {
                Topic = word,
                Window = window,
                HasOnset = false,
                Measures = [MeasureOf(percent)],
            };
        }
    }
}
