using System.Text.Json.Serialization;

namespace EdgeEcg.Formats.Status;

/// <summary>The JSON of <c>POST /api/v1/status</c>. A field that the reader does not know is passed over.</summary>
/// <remarks>Its collections have setters, since generated readers would put null in an absent init-only one.</remarks>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    AllowDuplicateProperties = false)]
[JsonSerializable(typeof(DeviceStatus))]
[JsonSerializable(typeof(StatusReply))]
internal sealed partial class StatusJson : JsonSerializerContext
{
    public const int MostBytes = 1 << 20;

    /// <summary>In one message. A device with more waiting sends several.</summary>
    public const int MostEpisodes = 200;

    public const int MostSummaries = 10;
}
