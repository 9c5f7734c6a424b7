using System.Text.Json.Serialization;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Screening;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>All that the page shows of the device now. It is whole each time, so a lost answer does no harm.</summary>
internal sealed record PageView
{
    public required TraceView Trace { get; init; }

    public required bool Simulated { get; init; }

    public required Placement Placement { get; init; }

    public required bool Implant { get; init; }

    public required double? HeartRateBpm { get; init; }

    public required bool Unreadable { get; init; }

    public required int? BatteryPercent { get; init; }

    public required bool? Charging { get; init; }

    public required LinkState Link { get; init; }

    public required int Waiting { get; init; }

    public required int WaitingUrgent { get; init; }

    public required IReadOnlyList<DeviceFault> Faults { get; init; }

    public required IReadOnlyList<ClinicMessage> Messages { get; init; }

    public required UrgentView? Urgent { get; init; }

    public required SymptomView? Symptom { get; init; }

    /// <summary>Null but on the device's own browser.</summary>
    public required PairingView? Pairing { get; init; }

    /// <summary>Null in the home profile.</summary>
    public required DeskState? Desk { get; init; }

    public required int? RegisterVersion { get; init; }
}

/// <param name="Live">False when the front end has gone silent.</param>
/// <param name="Start">The first sample's place among all samples of the trace.</param>
internal sealed record TraceView(
    bool Live,
    string[] Electrodes,
    string[] Loose,
    string[] Leads,
    string Lead,
    int RateHz,
    long Start,
    int?[] Microvolts);

/// <param name="Id">Tells it from a later one, which the same tap must not clear.</param>
internal sealed record UrgentView(string Id, bool Seen);

/// <summary>The wearer's last "I feel something".</summary>
internal sealed record SymptomView(int SecondsAgo, bool Kept, string? Note);

internal sealed record PairingView(string? Code, int Phones);

/// <summary>What a page posts. Each route reads its own fields.</summary>
internal sealed record PageCommand
{
    public string? Step { get; init; }

    public string? Id { get; init; }

    public int? AgeYears { get; init; }

    public Sex? Sex { get; init; }

    public bool Anyway { get; init; }

    public string? Note { get; init; }

    public string? Code { get; init; }
}

internal sealed record Refusal(string Problem);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, UseStringEnumConverter = true)]
[JsonSerializable(typeof(PageView))]
[JsonSerializable(typeof(PageCommand))]
[JsonSerializable(typeof(Refusal))]
[JsonSerializable(typeof(List<Screened>))]
[JsonSerializable(typeof(Dictionary<string, Dictionary<string, string>>))]
internal sealed partial class PageJson : JsonSerializerContext;
