using System.Text.Json;
using System.Text.Json.Nodes;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Flagged;

/// <summary>
/// What version 0.1 wrote, with every field filled. Devices and clinics keep such files for years, so every later
/// version must open them whole. Never write these fixtures again: add a folder for the new version.
/// </summary>
public class ReleasedFormatTests
{
    [Fact]
    public void A_record_of_version_0_1_opens_with_every_field_and_sample()
    {
        var stored = File.ReadAllBytes(Repository.Find("tests/Fixtures/0.1/record.bin"));

        var record = FlaggedRecordCodec.Decode(stored);

        Assert.Equal(
            ("af", Urgency.Urgent, 71, Sex.Female), (record.Kind, record.Urgency, record.AgeYears, record.Sex));
        Assert.Equal(500, record.Waveform.RateHz);
        Assert.Equal(new Montage(new ChannelSet(0b0000_0111), ChannelSet.Of(7)), record.Waveform.Montage);
        Assert.All((int[])[0, 1, 2, 7], channel => Assert.Equal(
            Enumerable.Range(0, 5000).Select(i => Sample(channel, i)),
            record.Waveform.Frames.Select(frame => frame[channel])));
        AssertKept(Description(stored), Description(FlaggedRecordCodec.Encode(record)));
    }

    [Fact]
    public void A_status_message_of_version_0_1_opens_with_every_field()
    {
        var stored = File.ReadAllBytes(Repository.Find("tests/Fixtures/0.1/status.json"));

        var status = JsonSerializer.Deserialize(stored, StatusJson.Default.DeviceStatus)!;

        Assert.Equal((64, "st", 180), (status.BatteryPercent, status.Episodes[0].Kind, status.Summaries[0].Beats));
        AssertKept(JsonNode.Parse(stored), JsonSerializer.SerializeToNode(status, StatusJson.Default.DeviceStatus));
    }

    /// <summary>A spike every 0.8 s on each channel's own offset, and one gap.</summary>
    internal static float Sample(int channel, int i) => i is >= 700 and < 720
        ? float.NaN
        : ((channel - 2) * 50_000) + Math.Max(0, 1000 - (50 * Math.Abs((i % 400) - 200)));

    private static JsonNode? Description(byte[] stored)
    {
        var (content, descriptionBytes) = FlaggedRecordCodec.Unpack(stored);
        return JsonNode.Parse(content.AsSpan(0, descriptionBytes));
    }

    /// <summary>A later version may add fields, but not lose or change one.</summary>
    private static void AssertKept(JsonNode? stored, JsonNode? rewritten)
    {
        switch (stored)
        {
            case JsonObject fields:
                Assert.All(fields, field => AssertKept(field.Value, rewritten?[field.Key]));
                break;
            case JsonArray items:
                Assert.Equal(items.Count, rewritten?.AsArray().Count);
                Assert.All(items, (item, i) => AssertKept(item, rewritten![i]));
                break;
            default:
                Assert.True(JsonNode.DeepEquals(stored, rewritten), $"{stored?.GetPath()} became {rewritten}");
                break;
        }
    }
}
