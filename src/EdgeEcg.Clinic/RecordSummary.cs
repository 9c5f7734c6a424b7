using System.Text.Json;
using System.Text.Json.Serialization;
using EdgeEcg.Formats.Flagged;

namespace EdgeEcg.Clinic;

/// <summary>A stored record as lists show it. The API and the command line print these fields.</summary>
/// <param name="Device">The name of the device that sent it.</param>
/// <param name="Headline">Its gravest findings; failing those, its reasons.</param>
/// <param name="OpenedAt">When a reader first had it on screen.</param>
/// <param name="PatientId">Null while it is unassigned.</param>
internal sealed record RecordSummary(
    string Id,
    string Device,
    Urgency Urgency,
    string Kind,
    string Verdict,
    string Headline,
    [property: JsonPropertyName("heart_rate")] double? HeartRateBpm,
    [property: JsonPropertyName("duration_s")] double DurationSeconds,
    DateTime RecordedAt,
    DateTime ReceivedAt,
    DateTime? OpenedAt,
    int SizeBytes,
    string Sha256,
    Guid? PatientId)
{
    /// <summary>How the clinic writes JSON.</summary>
    internal static JsonSerializerOptions Json { get; } = new(JsonSerializerOptions.Default)
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };
}
