using EdgeEcg.Formats.Status;
using static EdgeEcg.Clinic.Access.Names;

namespace EdgeEcg.Clinic.Fleet;

/// <summary>
/// Cuts a status message to what may be stored. What cannot be right is passed over, since refusing the message would
/// make a working device look silent.
/// </summary>
internal static class StatusTidying
{
    private const int LongestWord = 64;
    private const int LongestSentence = 300;
    private const int MostItems = 64;
    private const int MostHours = 48;

    // Ten years, so that sums of times cannot overflow.
    private const double LongestSeconds = 3.2e8;

    public static DeviceStatus Tidy(this DeviceStatus status) => status with
    {
        Profile = Word(status.Profile),
        SoftwareVersion = Word(status.SoftwareVersion),
        Model = Word(status.Model),
        WearId = status.WearId is { } wear ? Word(wear) : null,
        BatteryPercent = status.BatteryPercent is >= 0 and <= 100 ? status.BatteryPercent : null,
        CpuCelsius = Finite(status.CpuCelsius) ? status.CpuCelsius : null,
        UnreadableSeconds = Math.Clamp(status.UnreadableSeconds, 0, LongestSeconds),
        LooseElectrodes = [.. Some(status.LooseElectrodes).Select(Word)],
        Faults = [.. Some(status.Faults).Select(fault => new DeviceFault(Word(fault.Code), Sentence(fault.Text)))],
        HeldBack = Keyed(status.HeldBack),
        Limits = Keyed(status.Limits.Where(limit => double.IsFinite(limit.Value))),
        Episodes = [.. status.Episodes.Where(IsSound).DistinctBy(episode => episode.Id)
            .Select(episode => episode with { Kind = Word(episode.Kind), Reason = Sentence(episode.Reason) })],
        Summaries = [.. status.Summaries.Where(IsSound).DistinctBy(day => day.Id)
            .Select(day => day with { Sent = Keyed(day.Sent), HeldBack = Keyed(day.HeldBack) })],
        Answers = [.. Some(status.Answers).Select(answer => answer with { Note = Sentence(answer.Note ?? "") })],
    };

    private static bool IsSound(EpisodeAccount? episode) => episode is not null
        && IsSound(episode.Id, episode.Start, episode.Seconds)
        && Finite(episode.SlowestBpm, episode.FastestBpm, episode.StMicrovolts);

    private static bool IsSound(DailySummary? day) => day is { Hours.Count: <= MostHours }
        && IsSound(day.Id, day.Start, day.Seconds)
        && AreTimes(day.WornSeconds, day.ReadableSeconds, day.AfSeconds, day.LongestPauseSeconds ?? 0)
        && Finite(day.SdnnMs, day.RmssdMs)
        && day.Hours.All(hour => hour is not null && AreTimes(hour.ReadableSeconds, hour.AfSeconds)
            && Finite(hour.SlowestBpm, hour.MeanBpm, hour.FastestBpm));

    private static bool IsSound(string id, DateTimeOffset start, double seconds) =>
        id.Length > 0 && id == Word(id) && start.UtcDateTime.Year is >= 1900 and < 9000 && AreTimes(seconds);

    private static bool AreTimes(params double[] seconds) => seconds.All(time => time is >= 0 and <= LongestSeconds);

    private static bool Finite(params double?[] values) => values.All(value => double.IsFinite(value ?? 0));

    private static string Word(string text) => Tidied(text, LongestWord);

    private static string Sentence(string text) => Tidied(text, LongestSentence);

    private static IEnumerable<T> Some<T>(IEnumerable<T> items) =>
        items.Where(item => item is not null).Take(MostItems);

    private static Dictionary<string, T> Keyed<T>(IEnumerable<KeyValuePair<string, T>> pairs) =>
        Some(pairs).Where(pair => pair.Key == Word(pair.Key)).ToDictionary();
}
