using System.Text.Json;
using System.Text.Json.Serialization;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Flagged;

/// <summary>The description in a stored record: everything but its samples.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    AllowDuplicateProperties = false,
    Converters = [typeof(WordConverter<Urgency>), typeof(WordConverter<Sex>), typeof(WordConverter<Placement>)])]
[JsonSerializable(typeof(FlaggedRecord))]
[JsonSerializable(typeof(WaveformShape))]
internal sealed partial class FlaggedRecordJson : JsonSerializerContext;

internal sealed class WordConverter<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower, false)
    where T : struct, Enum;

internal sealed record WaveformShape(double RateHz, int Frames, byte NamedChannels, byte UnnamedChannels);

/// <summary>Stores a waveform's shape. Reading gives no frames: they are for <see cref="SampleCoding"/>.</summary>
internal sealed class WaveformShapeConverter : JsonConverter<RecordWaveform>
{
    public override RecordWaveform Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var shape = JsonSerializer.Deserialize(ref reader, FlaggedRecordJson.Default.WaveformShape)!;
        FlaggedRecordLimits.CheckFrames(shape.Frames);
        var montage = new Montage(new ChannelSet(shape.NamedChannels), new ChannelSet(shape.UnnamedChannels));
        return new RecordWaveform(shape.RateHz, montage, []) { LeftPacked = shape.Frames };
    }

    public override void Write(Utf8JsonWriter writer, RecordWaveform value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize(
            writer,
            new WaveformShape(value.RateHz, value.Frames.Length, value.Montage.Named.Bits, value.Montage.Unnamed.Bits),
            FlaggedRecordJson.Default.WaveformShape);
}
