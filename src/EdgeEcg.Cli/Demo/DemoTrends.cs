using EdgeEcg.Formats.Status;

namespace EdgeEcg.Cli.Demo;

/// <summary>
/// The summaries and episodes of a patient's past. They are scripted, not measured: the monitor would need minutes to
/// work through weeks of ECG.
/// </summary>
internal sealed class DemoTrends(DemoPatient patient, DateTimeOffset now)
{
    private const double Hour = 3600;
    private const int WashingHour = 7;
    private const int SlowestHour = 3;

    private readonly Random _random = new(patient.AgeYears);

    public static string EpisodeId(double hoursAgo) => $"episode-{hoursAgo * Hour:0}";

    public IEnumerable<EpisodeAccount> Episodes() => patient.Spells.Select(spell => new EpisodeAccount
    {
        Id = EpisodeId(spell.HoursAgo),
        Kind = spell.Kind,
        Start = now.AddHours(-spell.HoursAgo),
        Seconds = spell.Seconds,
        Urgent = spell.Urgent,
        Sent = IsSent(spell),
        Reason = $"scripted for the demo{(IsSent(spell) ? "" : ", as a repeat that is only counted")}",
        FastestBpm = spell.Kind == "pause" ? null : spell.Bpm,
    });

    public IEnumerable<DailySummary> Summaries() => Enumerable.Range(1, patient.DaysWorn).Select(daysAgo =>
    {
        var hours = Enumerable.Range(0, 24).Select(hour => HourFrom((24 * daysAgo) - hour)).ToList();
        var spells = patient.Spells.Where(spell => (int)Math.Ceiling(spell.HoursAgo / 24) == daysAgo).ToList();
        var beats = hours.Sum(hour => hour.MeanBpm * hour.ReadableSeconds / 60) ?? 0;
        return new DailySummary
        {
            Id = $"summary-{daysAgo}",
            Start = now.AddDays(-daysAgo),
            Seconds = 24 * Hour,
            WornSeconds = 23.5 * Hour,
            ReadableSeconds = hours.Sum(hour => hour.ReadableSeconds),
            AfSeconds = hours.Sum(hour => hour.AfSeconds),
            Hours = hours,
            SdnnMs = Around(110),
            RmssdMs = Around(28),
            Beats = (int)beats,
            VentricularBeats = (int)Around(beats * patient.EctopicShare),
            SupraventricularBeats = (int)Around(beats / 300),
            LongestPauseSeconds = spells.Find(spell => spell.Kind == "pause")?.Seconds ?? Around(1.5),
            Sent = spells.Where(IsSent).CountBy(spell => spell.Kind).ToDictionary(),
            HeldBack = spells.Where(spell => !IsSent(spell)).CountBy(spell => spell.Kind).ToDictionary(),
        };
    });

    private bool IsSent(Spell spell) => patient.Scenes.Any(scene => scene.HoursAgo == spell.HoursAgo);

    private double Around(double value) => value * (0.85 + (0.3 * _random.NextDouble()));

    private HourTrend HourFrom(int hoursAgo)
    {
        var ofDay = now.AddHours(-hoursAgo).ToLocalTime().Hour;
        var readable = Hour * (ofDay == WashingHour ? 0.4 : 1 - Around(0.03));
        var sinus = patient.RestingBpm - Around(10 * Math.Cos((ofDay - SlowestHour) * Math.PI / 12));
        var af = patient.Spells.Where(spell => spell.Kind == "af")
            .Select(spell => (spell.Bpm, From: spell.HoursAgo, To: spell.HoursAgo - (spell.Seconds / Hour)))
            .Select(spell => (spell.Bpm, Share: Math.Min(hoursAgo, spell.From) - Math.Max(hoursAgo - 1, spell.To)))
            .FirstOrDefault(spell => spell.Share > 0);
        var mean = double.Lerp(sinus, 0.85 * af.Bpm, af.Share);
        return new(readable, readable * af.Share, mean - Around(8), mean, Math.Max(af.Bpm, mean + Around(14)));
    }
}
