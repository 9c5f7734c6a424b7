using System.Text.Json.Serialization;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Screening;

internal enum Outcome
{
    /// <summary>Not good enough to clear anyone.</summary>
    Retake,

    /// <summary>Read, and nothing was found to send. It stays on the device.</summary>
    Unflagged,
    Flagged,
    Urgent,
}

/// <summary>One recording of one person, as the register stores it.</summary>
internal sealed record Screened
{
    /// <summary>That of its <see cref="FlaggedRecord"/>.</summary>
    public required string Id { get; init; }

    public required Person Person { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>True when the device did not know the true time.</summary>
    public bool TimeUnsure { get; init; }

    public required Outcome Outcome { get; init; }

    /// <summary>Whether it should be recorded again, which a flagged one may be too.</summary>
    public bool Retake { get; init; }

    public required IReadOnlyList<Advice> Advice { get; init; }

    public required IReadOnlyList<ScreenedFinding> Findings { get; init; }

    /// <summary>Null when the analysis failed, which leaves no ECG to print.</summary>
    public RecordMeasurements? Measurements { get; init; }

    /// <summary>True when the signal was emulated or replayed, so that it is not this person's.</summary>
    public bool Simulated { get; init; }

    public Placement Placement { get; init; }

    /// <summary>Whether the outbox has said that it holds the record.</summary>
    public bool InOutbox { get; init; }

    public required IReadOnlyList<ClinicMessage> Replies { get; init; }

    [JsonIgnore]
    public bool AwaitsOutbox => Outcome >= Outcome.Flagged && !InOutbox;
}

/// <param name="Name">In English, for a code that a language has no text for.</param>
internal sealed record ScreenedFinding(string Code, string Name);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Screened))]
internal sealed partial class ScreenedJson : JsonSerializerContext;
