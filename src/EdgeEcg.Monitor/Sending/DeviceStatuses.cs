using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Sending;

/// <summary>Puts the device's condition in the words of the status message.</summary>
internal static class DeviceStatuses
{
    private const double UnreadableIsNewsSeconds = 60;

    private static readonly int[] BatteryIsNewsPercent = [20, 10, 5];

    public static DeviceStatus Of(
        DeviceCondition now, MonitorSettings settings, string model, DeviceStore store, string? wearId) =>
        new()
        {
            SentAt = store.Clock.Now,
            Profile = Words.Of(settings.Profile),
            SoftwareVersion = RecordMaker.SoftwareVersion,
            Model = model,
            BatteryPercent = now.BatteryPercent,
            Charging = now.Charging,
            // JSON has no NaN, and one odd sensor must not silence the device.
            CpuCelsius = now.CpuCelsius is { } celsius && double.IsFinite(celsius) ? Math.Round(celsius, 1) : null,
            LooseElectrodes =
            [
                .. Enum.GetValues<Electrodes>().Where(one => (now.Loose & one) != 0).Select(one => one.ToString()),
            ],
            // Zero tells the clinic that the ECG is being read, which a monitor that keeps restarting must not say.
            UnreadableSeconds = Math.Max(now.UnreadableSeconds, now.HasJudged ? 0 : 1),
            Waiting = now.Waiting,
            WaitingUrgent = now.WaitingUrgent,
            NotKept = store.Notes.Lost,
            SamplesLost = now.SamplesLost,
            Faults = [.. now.Faults.OrderBy(one => one.Key).Select(one => new DeviceFault(one.Key, one.Value))],
            HeldBack = now.HeldBack,
            WearId = wearId,
            Limits = AlarmLimit.All.ToDictionary(limit => limit.Key, limit => limit.Get(now.Limits)),
        };

    /// <summary>Whether the clinic should hear of a change before the next status is due.</summary>
    public static bool IsNews(DeviceCondition told, DeviceCondition now) =>
        Gist(told) != Gist(now)
        || told.Faults.Count != now.Faults.Count
        || (told.Faults != now.Faults && !told.Faults.Keys.All(now.Faults.ContainsKey));

    private static (Electrodes, bool?, int, bool, bool, AlarmLimits) Gist(DeviceCondition now) => (
        now.Loose,
        now.Charging,
        Array.FindLastIndex(BatteryIsNewsPercent, percent => now.BatteryPercent <= percent),
        now.HasJudged,
        now.UnreadableSeconds >= UnreadableIsNewsSeconds,
        now.Limits);
}
