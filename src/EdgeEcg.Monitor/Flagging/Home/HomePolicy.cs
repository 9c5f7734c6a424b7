using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>
/// The <c>home</c> profile, as docs/home.md tells it: the watches say what meets its limit, the episode book says what
/// of that is news, and the dispatcher what each record shows.
/// </summary>
internal sealed class HomePolicy
{
    /// <summary>Counted with what is held back: abnormal windows that raised no record.</summary>
    public const string AbnormalWindows = "abnormal-window";

    /// <summary>And fast sinus rhythm that rose with exercise.</summary>
    public const string Exercise = "exercise";

    private readonly Montage _montage;
    private readonly Wearer _wearer;
    private readonly EpisodeBook _book;
    private readonly Dispatcher _dispatcher = new();
    private Watches _watches;
    private long _now;
    private long _judgedUntil;
    private Stretch _ventricular;

    public HomePolicy(Montage montage, AlarmLimits limits)
    {
        (_montage, Limits, _wearer) = (montage, limits, new Wearer());
        _book = new EpisodeBook(_wearer);
        _watches = new Watches(_wearer);
        Day = new DayTally(0, montage);
    }

    public AlarmLimits Limits { get; set; }

    public Baseline Baseline
    {
        get => _wearer.Baseline;
        set => _wearer.Baseline = value;
    }

    /// <summary>False while the baseline counts as sent a record that has yet to be made.</summary>
    public bool IsSettled => !_dispatcher.OwesFinding;

    public DayTally Day { get; private set; }

    /// <summary>The stream has come this many frames. It is told so before all else that happens then.</summary>
    public Decision Reach(long frames)
    {
        _now = frames;
        return _dispatcher.Due(_now) is { Count: > 0 } flags ? Decide(flags, []) : Decision.Nothing;
    }

    public Decision Observe(RhythmNotice notice)
    {
        if (notice is { IsExercise: true, Urgent: false })
        {
            if (notice.IsOver)
            {
                Day.CountHeld(Exercise);
            }

            return Decision.Nothing with { WhyNot = "sinus rhythm that rose with exercise" };
        }

        _ventricular = notice is { Rhythm: AlarmRhythm.Vf or AlarmRhythm.Vt, Urgent: true }
            ? new(notice.Start, notice.End)
            : _ventricular;
        return Consider([RhythmSightings.Of(notice)]);
    }

    public Decision Observe(JudgedWindow window)
    {
        _judgedUntil = window.Stretch.End;
        _dispatcher.Remember(window);
        var isVentricular = _ventricular.Start < window.Stretch.End && _ventricular.End > window.Stretch.Start;
        var af = _watches.Af.Observe(window, Limits, isVentricular);
        var mayBeAf = _watches.Af.IsSuspected;
        Day.Add(window, Limits, mayBeAf);
        List<Sighting?> seen = [af, .. _watches.Ectopy.Observe(window, Limits, isVentricular, mayBeAf)];
        if (!isVentricular)
        {
            seen.AddRange(_watches.St.Observe(window, Limits));
            seen.AddRange(_watches.Block.Observe(window, Limits));
            seen.AddRange(_watches.Shape.Observe(window, Limits), _watches.Qt.Observe(window, Limits));
        }

        var decision = Consider(seen.OfType<Sighting>());
        if (decision.Flags.Count > 0)
        {
            return decision;
        }

        if (window.Assessment.Verdict == Verdict.Abnormal)
        {
            Day.CountHeld(AbnormalWindows);
        }

        return decision with
        {
            WhyNot = decision.WhyNot ?? window.Assessment.Verdict switch
            {
                Verdict.Normal => "the window is normal",
                Verdict.Unreadable => "the window cannot be read, which the status message tells",
                _ => "the window is abnormal, but nothing in it has lasted or reached its limit",
            },
        };
    }

    public void Symptom(string? note) => _dispatcher.SendSymptom(note, _now);

    /// <summary>Begins the next day's tally, and returns the one that ends.</summary>
    public DayTally EndDay()
    {
        (var ended, Day) = (Day, new DayTally(_judgedUntil, _montage));
        return ended;
    }

    /// <summary>Ends all that belongs to the wearer so far, and forgets them.</summary>
    public Decision NewPatient()
    {
        var decision = Decide(_dispatcher.Due(_now, isEnd: true), _book.EndAll(_judgedUntil, _now));
        (_wearer.Baseline, _watches, _dispatcher.Earliest) = (Baseline.Empty, new Watches(_wearer), _now);
        return decision;
    }

    public Decision Complete(long frames)
    {
        _now = frames;
        var last = Consider(new[] { _watches.Af.Complete(), _watches.Shape.Complete() }.OfType<Sighting>());
        var rest = Decide(_dispatcher.Due(_now, isEnd: true), _book.EndAll(_judgedUntil, _now));
        return new Decision([.. last.Flags, .. rest.Flags], [.. last.Ended, .. rest.Ended]);
    }

    private Decision Consider(IEnumerable<Sighting> sightings)
    {
        var (ended, whyNot) = (new List<Episode>(), default(string));
        foreach (var sighting in sightings)
        {
            Day.Add(sighting);
            var (episode, why) = _book.Enter(sighting, ended);
            if (why is not null)
            {
                _dispatcher.Send(sighting, episode.Number, why, _now);
            }
            else
            {
                whyNot ??= episode.Sent ? $"{sighting.Finding.Name} was sent, and is no worse" : episode.Reason;
            }
        }

        var decision = Decide(_dispatcher.Due(_now), ended);
        return decision.Flags.Count > 0 ? decision : decision with { WhyNot = whyNot };
    }

    private Decision Decide(IReadOnlyList<Flag> flags, List<Episode> ended)
    {
        foreach (var flag in flags)
        {
            Day.CountSent(flag.Kind);
        }

        ended.FindAll(episode => !episode.Sent).ForEach(episode => Day.CountHeld(episode.Kind));
        return new Decision(flags, ended);
    }

    private sealed class Watches(Wearer wearer)
    {
        public AfWatch Af { get; } = new();

        public BlockWatch Block { get; } = new();

        public EctopyWatch Ectopy { get; } = new();

        public StWatch St { get; } = new(wearer);

        public ShapeWatch Shape { get; } = new(wearer);

        public QtWatch Qt { get; } = new(wearer);
    }
}
