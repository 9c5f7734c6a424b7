using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Reports.Text;
using EdgeEcg.Formats.Status;
using static EdgeEcg.Formats.Charts.Drawing;
using static EdgeEcg.Formats.Flagged.Wording;
using static EdgeEcg.Formats.Reports.Passage;
using static EdgeEcg.Formats.Reports.ReportWords;

namespace EdgeEcg.Formats.Reports;

/// <summary>The summary of a period of wear or a Holter recording: totals, trends, tables and strips.</summary>
internal static class WearReport
{
    /// <summary>Of more episodes or records, the urgent and then the longest or latest are listed.</summary>
    public const int MostListed = 300;

    public const int MostStrips = 100;

    private const int LinesAboveTrends = 10;

    public static Report Make(WearPeriod period) => Make(period, FontShelf.System);

    internal static Report Make(WearPeriod period, FontShelf fonts)
    {
        var totals = WearTotals.Of(period.Summaries);
        var layout = new Layout("Long-term ECG summary", Subject(period.Patient, period.FileName ?? ""), fonts);
        var unfinished = layout.AddColumns(
            [Recording(period, totals), Wear(period, totals), Rhythm(period, totals), Events(period, totals)],
            LinesAboveTrends);
        layout.Add(period.Cautions.Select(Caution));
        if (period.Summaries.Count > 0)
        {
            AddTrends(layout, period);
        }

        unfinished.ForEach(layout.Add);
        AddDays(layout, period);
        AddKinds(layout, period, totals);
        AddEpisodes(layout, period);
        AddRecords(layout, period);
        AddStrips(layout, period);
        return layout.Finish();
    }

    private static Column Recording(WearPeriod period, WearTotals totals) => new(
        "Patient and recording",
        80 * Mm,
        [
            .. Identity(period.Patient),
            .. Field("From", totals.Start is { } start ? Time(start, period.TimeZone) : None),
            .. Field("To", totals.End is { } end ? Time(end, period.TimeZone) : None),
            .. Field("File", period.FileName),
            .. Field("Site", period.Site),
            .. Field("Device", period.Device),
        ],
        15 * Mm);

    private static Column Wear(WearPeriod period, WearTotals totals)
    {
        var seconds = (totals.End - totals.Start)?.TotalSeconds;
        var warning = period.Summaries.Count == 0 ? "No daily summary covers this period."
            : totals.ReadableSeconds <= 0 ? "None of the ECG could be read, so nothing is ruled out."
            : "";
        return new Column(
            "Wear",
            58 * Mm,
            [
                .. Field("Period", Duration(seconds)),
                .. Field("Worn", WithShare(Duration(totals.WornSeconds), totals.WornSeconds, seconds)),
                .. Field("Readable", WithShare(Duration(totals.ReadableSeconds), totals.ReadableSeconds, seconds)),
                new(warning, Palette.Alarm, Bold: true),
                Aside("The figures cover readable time only."),
            ],
            16 * Mm);
    }

    private static Column Rhythm(WearPeriod period, WearTotals totals) => new(
        "Rhythm, by machine",
        62 * Mm,
        [
            .. Field("Mean rate", Number(totals.MeanBpm, " /min"), bold: true),
            .. Field("Slowest 10 s", Number(totals.SlowestBpm, " /min")),
            .. Field("Fastest 10 s", Number(totals.FastestBpm, " /min")),
            .. Field("Fastest episode", FastestEpisode(period, totals)),
            .. Field("AF burden", Percent(totals.AfBurden), bold: true),
            .. Field("Time in AF", totals.AfBurden is null ? None : Duration(totals.AfSeconds)),
            .. Field("Longest pause", Duration(totals.LongestPauseSeconds)),
            .. Field("Daily SDNN", Number(totals.SdnnMs, " ms")),
            .. Field("Daily RMSSD", Number(totals.RmssdMs, " ms")),
        ],
        24 * Mm);

    /// <summary>The rates of 10 s miss a short run, and leave out wide swings, as in ventricular flutter.</summary>
    private static string? FastestEpisode(WearPeriod period, WearTotals totals) =>
        period.Episodes.Max(episode => episode.FastestBpm) is { } bpm && !(bpm <= totals.FastestBpm)
            ? Number(bpm, " /min")
            : null;

    private static Column Events(WearPeriod period, WearTotals totals)
    {
        var urgent = period.Episodes.Count(episode => episode.Urgent);
        return new Column(
            "Counts, by machine",
            65 * Mm,
            [
                .. Field("Beats", totals.Beats > 0 ? Number(totals.Beats) : None),
                .. Field("Ventricular", Share(totals.VentricularBeats)),
                .. Field("Supraventricular", Share(totals.SupraventricularBeats)),
                .. Field("Episodes", Number(period.Episodes.Count)),
                new(Number(urgent), urgent > 0 ? Palette.Alarm : Palette.Ink, urgent > 0) { Name = "Urgent episodes" },
                .. Field("Records sent", period.FileName is null ? Number(totals.Sent.Values.Sum()) : null),
                .. Field("Held back", period.FileName is null ? Number(totals.HeldBack.Values.Sum()) : null),
            ],
            27 * Mm);

        string Share(long beats) => totals.Beats > 0 ? WithShare(Number(beats), beats, totals.Beats) : None;
    }

    private static string WithShare(string text, double part, double? whole) =>
        whole > 0 ? $"{text} ({Percent(part / whole)})" : text;

    private static void AddTrends(Layout layout, WearPeriod period)
    {
        var trends = new TrendCharts(period.Summaries, period.TimeZone, period.Trend);
        layout.Add(trends.DrawHeartRate());
        layout.Add(trends.DrawAfBurden());
        layout.Add(trends.DrawWearTime());

        // These have one value a day, and a day or two make no trend.
        if (period.Summaries.Count > 2)
        {
            layout.Add(trends.DrawEctopy());
            layout.Add(trends.DrawVariability());
        }
    }

    /// <summary>A file's tables go without the columns on what was sent.</summary>
    private static void AddTable(
        Layout layout, WearPeriod period, string heading, (string Title, int)[] columns, IEnumerable<Passage[]> rows)
    {
        layout.AddTable(heading, Kept(columns), rows.Select(Kept));

        T[] Kept<T>(T[] row) => period.FileName is null ? row :
            [.. row.Where((_, i) => columns[i].Title.Split(' ')[0] is not ("Record" or "Records" or "Held"))];
    }

    private static void AddDays(Layout layout, WearPeriod period)
    {
        if (period.Summaries.Count < 2)
        {
            return;
        }

        AddTable(
            layout,
            period,
            "Days, by machine",
            [
                ("From", 47), ("Worn", 23), ("Readable", 23), ("Slowest, mean, fastest", 35), ("AF burden", 22),
                ("Beats", 17), ("Ventric.", 16), ("Supraventric.", 22), ("Pause", 14), ("SDNN, RMSSD", 28),
                ("Held back", 18),
            ],
            period.Summaries.OrderBy(day => day.Start).Select(day =>
            {
                var sums = WearTotals.Of([day]);
                return Cells(
                    urgent: false,
                    Time(day.Start, period.TimeZone),
                    Duration(day.WornSeconds),
                    Duration(day.ReadableSeconds),
                    $"{Number(sums.SlowestBpm)}, {Number(sums.MeanBpm)}, {Number(sums.FastestBpm)}",
                    Percent(sums.AfBurden),
                    day.Beats > 0 ? Number(day.Beats) : None,
                    day.Beats > 0 ? Number(day.VentricularBeats) : None,
                    day.Beats > 0 ? Number(day.SupraventricularBeats) : None,
                    Duration(day.LongestPauseSeconds),
                    $"{Number(day.SdnnMs)}, {Number(day.RmssdMs, " ms")}",
                    Number(sums.HeldBack.Values.Sum()));
            }));
    }

    private static void AddKinds(Layout layout, WearPeriod period, WearTotals totals)
    {
        var (episodes, sent, heldBack) = (period.Episodes.ToLookup(e => e.Kind), totals.Sent, totals.HeldBack);
        var kinds = episodes.Select(kind => kind.Key).Union(sent.Keys).Union(heldBack.Keys)
            .Where(kind => period.FileName is null || episodes.Contains(kind))
            .OrderBy(kind => !episodes[kind].Any(episode => episode.Urgent))
            .ThenBy(Kind, StringComparer.Ordinal)
            .ToList();
        if (kinds.Count == 0)
        {
            return;
        }

        AddTable(
            layout,
            period,
            "What the machine found",
            [
                ("Kind", 60), ("Episodes", 25), ("In all", 35), ("Longest", 35), ("Records sent", 35),
                ("Held back (found and not sent)", 75),
            ],
            kinds.Select(kind => Cells(
                episodes[kind].Any(episode => episode.Urgent),
                Kind(kind),
                Number(episodes[kind].Count()),
                episodes.Contains(kind) ? Duration(episodes[kind].Sum(episode => episode.Seconds)) : None,
                Duration(episodes[kind].Max(episode => (double?)episode.Seconds)),
                Number(sent.GetValueOrDefault(kind)),
                Number(heldBack.GetValueOrDefault(kind)))));
    }

    private static void AddEpisodes(Layout layout, WearPeriod period)
    {
        if (period.Episodes.Count == 0)
        {
            return;
        }

        // Each kind's longest, then each kind's second longest, so that a common kind cannot crowd a rare one out.
        var listed = period.Episodes.OrderByDescending(episode => episode.Seconds)
            .GroupBy(episode => (episode.Kind, episode.Urgent))
            .SelectMany(kind => kind.Index())
            .OrderBy(ranked => (!ranked.Item.Urgent, ranked.Index))
            .Take(MostListed)
            .Select(ranked => ranked.Item)
            .OrderBy(episode => episode.Start);
        AddTable(
            layout,
            period,
            $"Episodes, by machine{Shown(MostListed, period.Episodes.Count, "urgent first, then each kind's longest")}",
            [("Start", 47), ("Kind", 50), ("Length", 24), ("Rate or ST shift", 30), ("Record", 20), ("Why", 94)],
            listed.Select(episode => Cells(
                episode.Urgent,
                Time(episode.Start, period.TimeZone),
                Flag(episode.Kind, episode.Urgent),
                Duration(episode.Seconds),
                Extremes(episode),
                episode.Sent ? "sent" : "held back",
                episode.Reason)));
    }

    private static string Extremes(EpisodeAccount episode)
    {
        var rates = new[] { episode.SlowestBpm, episode.FastestBpm }.Where(bpm => bpm is not null)
            .Select(bpm => Number(bpm)).Distinct().ToList();
        return episode.StMicrovolts is { } shift ? $"{(shift > 0 ? "+" : "")}{Number(shift, " µV")}"
            : rates.Count > 0 ? $"{string.Join('–', rates)} /min"
            : None;
    }

    private static void AddRecords(Layout layout, WearPeriod period)
    {
        if (period.Records.Count == 0)
        {
            return;
        }

        layout.AddTable(
            $"Records and their readings{Shown(MostListed, period.Records.Count, "urgent first, then the latest")}",
            [("Recorded", 47), ("Flagged by machine as", 50), ("Physician's reading", 118), ("Signed", 50)],
            period.Records.OrderByDescending(record => (record.Urgent, record.RecordedAt)).Take(MostListed)
                .OrderBy(record => record.RecordedAt)
                .Select(record => Cells(
                    record.Urgent,
                    Time(record.RecordedAt, period.TimeZone),
                    Flag(record.Kind, record.Urgent),
                    record.Reading is { } reading ? $"{Conclusion(reading)}\n{reading.Note}" : "Unconfirmed",
                    record.Reading?.Signer ?? None)));
    }

    private static void AddStrips(Layout layout, WearPeriod period)
    {
        var strips = period.Strips.OrderBy(study => !study.Urgent).Take(MostStrips).OrderBy(study => study.RecordedAt);
        foreach (var (index, study) in strips.Index())
        {
            var chart = EcgReport.Chart(study);
            var sheet = chart.StripSheet(study.JudgedS) with { Note = "Beat labels by machine" };
            var strip = chart.Draw(sheet);
            var height = strip.Height + (3 * Layout.LineHeight);
            if (index == 0)
            {
                layout.AddHeading($"Strips{Shown(MostStrips, period.Strips.Count, "urgent first")}", height);
            }

            string?[] title =
            [
                study.RecordedAt is { } at ? Time(at.AddSeconds(study.JudgedS), period.TimeZone) : null,
                study.TimeUnsure ? "the device's clock may be wrong" : null,
                study.Kind is null ? null : $"Machine: {Flag(study.Kind, study.Urgent)}",
                study.Measurements.HeartRateBpm is { } rate ? Number(rate, " /min") : null,
                study.Symptom is null ? null : $"Symptom: {study.Symptom}",
            ];
            layout.Need(height);
            layout.Add(
            [
                new(string.Join(" · ", title.OfType<string>()), study.Urgent ? Palette.Alarm : Palette.Ink, Bold: true),
                Aside(study.Readings is [.., var reading] ? $"Physician: {Conclusion(reading)}" : "Unconfirmed"),
            ]);
            layout.Add(strip);
        }
    }

    private static string Flag(string kind, bool urgent) => urgent ? $"{Kind(kind)}, urgent" : Kind(kind);

    private static string Shown(int most, int count, string choice) =>
        count > most ? $" ({most} of {count}: {choice})" : "";

    private static Passage[] Cells(bool urgent, params string[] texts) =>
        Array.ConvertAll(texts, text => new Passage(text, urgent ? Palette.Alarm : Palette.Ink));
}
