using System.Collections.Immutable;
using EdgeEcg.Analysis;

namespace EdgeEcg.Monitor.Flagging.Home;

/// <summary>
/// Keeps the open episodes, and says of each sighting whether it is sent. An urgent episode always is, and again when
/// it worsens. A routine one is sent when it is the wearer's first of its sort, or worse than any that was sent.
/// </summary>
internal sealed class EpisodeBook(Wearer wearer)
{
    // A rhythm's rate at its alarm rests on a few beats. What it reads this soon after counts as what was sent.
    private const int SettlingFrames = 15 * SampleClock.RateHz;

    private readonly Dictionary<string, Entry> _open = [];
    private int _begun;

    /// <param name="ended">Takes the episodes that this ends.</param>
    /// <returns>The episode as it now stands, and why the sighting is sent; null when it is not.</returns>
    public (Episode Episode, string? WhySent) Enter(Sighting sighting, List<Episode> ended)
    {
        // Two rhythms of one kind can touch, and the second must not pass for the first going on.
        if (_open.TryGetValue(sighting.Topic, out var entry) && sighting.Span.Start > entry.Episode.Stretch.Start
            && sighting.Span.Start >= entry.Episode.Stretch.End)
        {
            ended.Add(entry.Episode);
            entry = null;
        }

        entry ??= _open[sighting.Topic] = new Entry(new Episode(++_begun, sighting.Kind, sighting.Span));
        var was = entry.Episode;
        var why = sighting.IsUrgent ? WhyUrgent(sighting, entry) : was.Urgent ? null : WhyRoutine(sighting);

        // A window's finding may come and go with noise. A rate that was within its urgent limit has truly eased.
        entry.HasEased = !sighting.IsUrgent && sighting.Window is null;

        // An episode goes by the name that it was last sent under.
        var isNamedAnew = why is not null
            || ((entry.Code ?? sighting.Finding.Code) == sighting.Finding.Code && (sighting.IsUrgent || !was.Urgent));
        entry.Code = isNamedAnew ? sighting.Finding.Code : entry.Code;
        entry.Why = why is not null && (!was.Sent || sighting.IsUrgent != was.Urgent) ? why : entry.Why;
        entry.What = isNamedAnew
            ? $"{sighting.Finding.Name}: {sighting.Finding.Reason}"
            : entry.What;
        entry.Episode = was with
        {
            Stretch =
                new(Math.Min(was.Stretch.Start, sighting.Span.Start), Math.Max(was.Stretch.End, sighting.Span.End)),
            Urgent = was.Urgent || sighting.IsUrgent,
            Sent = was.Sent || why is not null,
            Reason = $"{entry.What}; {entry.Why}",
            SlowestBpm = sighting.Bpm is null || was.SlowestBpm < sighting.Bpm ? was.SlowestBpm : sighting.Bpm,
            FastestBpm = sighting.Bpm is null || was.FastestBpm > sighting.Bpm ? was.FastestBpm : sighting.Bpm,
            StMicrovolts = Math.Abs(was.StMicrovolts ?? 0) >= Math.Abs(sighting.StMicrovolts ?? 0)
                ? was.StMicrovolts
                : sighting.StMicrovolts,
        };
        if (sighting.IsOver)
        {
            _open.Remove(sighting.Topic);
            ended.Add(entry.Episode);
        }

        return (entry.Episode, why);
    }

    /// <summary>Ends them all. One that was seen as late as could be known runs to the end.</summary>
    public List<Episode> EndAll(long knownUntil, long end)
    {
        var ended = _open.Values.Select(entry => entry.Episode).OrderBy(episode => episode.Number)
            .Select(one => one.Stretch.End < knownUntil ? one : one with { Stretch = one.Stretch with { End = end } })
            .ToList();
        _open.Clear();
        return ended;
    }

    private static string? WhyUrgent(Sighting sighting, Entry entry)
    {
        // The last notice gives the whole episode's means, and what an alarm's sequel shows needs no alarm of its own.
        var isShown = sighting.Window is null && sighting.Span.End - entry.AlarmedAt < Dispatcher.UrgentSequel;
        var why = !entry.Episode.Urgent ? entry.Episode.Sent ? "sent because it became urgent" : "sent as urgent"
            : entry.HasEased ? "sent because it became urgent again"
            : sighting.IsOver || isShown ? null
            : Worse(sighting, entry.WorstSent) is { } words ? $"sent again because it is {words}"
            : null;
        entry.AlarmedAt = why is null ? entry.AlarmedAt : sighting.Span.End;
        var isSettling = sighting.Window is null && sighting.Span.End - entry.AlarmedAt < SettlingFrames;
        entry.WorstSent = Noted(entry.WorstSent, sighting.Measures, onlyNew: why is null && !isSettling);
        return why;
    }

    private static string? Worse(Sighting sighting, ImmutableDictionary<string, double> sent) => sighting.Measures
        .FirstOrDefault(one => sent.TryGetValue(one.Key, out var worst) && one.Value >= worst + one.Margin).Words;

    private static ImmutableDictionary<string, double> Noted(
        ImmutableDictionary<string, double> sent, IEnumerable<Measure> measures, bool onlyNew = false) =>
        measures.Aggregate(
            sent, (all, one) => all.TryGetValue(one.Key, out var worst) && (onlyNew || worst >= one.Value)
            ? all
            : all.SetItem(one.Key, one.Value));

    private string? WhyRoutine(Sighting sighting)
    {
        var sent = wearer.Baseline.WorstSent;
        var why = sighting.Measures.Any(measure => !sent.ContainsKey(measure.Key)) ? "sent as the wearer's first"
            : Worse(sighting, sent) is { } words ? $"sent because it is {words} than any before"
            : null;
        if (why is not null)
        {
            wearer.Baseline =
                wearer.Baseline with { WorstSent = Noted(sent, sighting.Measures.Concat(sighting.AlsoShows)) };
        }

        return why;
    }

    private sealed class Entry(Episode episode)
    {
        public Episode Episode { get; set; } = episode;

        public long AlarmedAt { get; set; }

        public bool HasEased { get; set; }

        public string? Code { get; set; }

        public string What { get; set; } = "";

        public string Why { get; set; } = "held back, since it is no worse than one that was sent";

        /// <summary>Of this episode's urgent records alone.</summary>
        public ImmutableDictionary<string, double> WorstSent { get; set; } = [];
    }
}
