using System.Net;
using System.Net.Http.Json;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Clinic.Tests;

internal static class SampleStatus
{
    /// <summary>A home monitor with nothing to report.</summary>
    public static DeviceStatus Well(DateTime now) => new()
    {
        SentAt = now,
        Profile = "home",
        SoftwareVersion = "0.1.0",
        Model = "window-net 1",
        BatteryPercent = 80,
    };

    /// <summary>One with something in every field, and with the accounts of the day before.</summary>
    public static DeviceStatus Full(DateTime now) => Well(now) with
    {
        CpuCelsius = 48.2,
        LooseElectrodes = ["V3", "V4"],
        Waiting = 4,
        WaitingUrgent = 1,
        SamplesLost = 12,
        Faults = [new("no-motion-sensor", "The motion sensor does not answer.")],
        HeldBack = new Dictionary<string, int> { ["pause"] = 3, ["af"] = 2 },
        Episodes = [new() { Id = "e1", Kind = "af", Start = now.AddHours(-5), Seconds = 300, Reason = "irregular RR" }],
        Summaries =
        [
            new() { Id = "d1", Start = now.AddDays(-1), Seconds = 86400, Beats = 98765, Hours = [new(3600, 0)] },
        ],
    };

    public static async Task<StatusReply> ReportAsync(HttpClient device, DeviceStatus status)
    {
        var response = await device.PostAsJsonAsync(FleetApi.StatusRoute, status, StatusJson.Default.DeviceStatus);
        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        return (await response.Content.ReadFromJsonAsync(StatusJson.Default.StatusReply))!;
    }
}
