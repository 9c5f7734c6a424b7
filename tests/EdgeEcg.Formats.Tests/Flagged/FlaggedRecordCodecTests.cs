using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Flagged;

public class FlaggedRecordCodecTests
{
    [Fact]
    public void A_record_comes_back_with_all_that_describes_it()
    {
        var record = Example();

        var read = FlaggedRecordCodec.Decode(FlaggedRecordCodec.Encode(record));

        Assert.Equivalent(record with { Waveform = read.Waveform }, read, strict: true);
        Assert.Equal(record.Waveform with { Frames = read.Waveform.Frames }, read.Waveform);
        Assert.Equal(record.EndSeconds, read.EndSeconds);
    }

    [Fact]
    public void Samples_keep_their_offsets_and_gaps_to_half_a_microvolt()
    {
        var random = new Random(1);
        var frames = Enumerable.Range(0, 2000).Select(_ => Frame.From([.. Enumerable.Range(0, 8).Select(
            channel => random.Next(9) == 0 ? float.NaN : ((channel - 4) * 100_000) + (random.NextSingle() * 9000))]));
        var record = Example() with { Waveform = new(500, Montage.TwelveLead, [Frame.Missing, .. frames]) };

        var read = FlaggedRecordCodec.Decode(FlaggedRecordCodec.Encode(record));

        Assert.Equal(2001, read.Waveform.Frames.Length);
        foreach (var (written, back) in record.Waveform.Frames.Zip(read.Waveform.Frames))
        {
            Assert.Equal(written.MissingChannels, back.MissingChannels);
            foreach (var channel in ChannelSet.All - written.MissingChannels)
            {
                Assert.Equal(written[channel], back[channel], 0.5f);
            }
        }
    }

    [Fact]
    public void The_longest_record_of_full_scale_noise_fits_the_size_limit()
    {
        var random = new Random(2);
        var frames = new Frame[FlaggedRecordLimits.MostFrames];
        var samples = System.Runtime.InteropServices.MemoryMarshal.Cast<Frame, float>(frames.AsSpan());
        foreach (ref var sample in samples)
        {
            sample = random.Next(-8_000_000, 8_000_000);
        }

        var bytes = FlaggedRecordCodec.Encode(Example() with { Waveform = new(500, Montage.TwelveLead, frames) });

        Assert.Equal(frames[^1], FlaggedRecordCodec.Decode(bytes).Waveform.Frames[^1]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Inspecting_follows_the_samples_to_the_microvolt_as_decoding_does(int sign)
    {
        const int Frames = 300, Limit = 8_000_000;
        var random = new Random(3);
        for (var round = 0; round < 100; round++)
        {
            // Gaps and steps of one, two and three bytes, and then two samples at the limit.
            var level = 0f;
            var frames = Enumerable.Range(0, Frames)
                .Select(_ => random.Next(9) == 0 ? float.NaN : level += random.Next(-9999, 9999) >> random.Next(12))
                .Concat([sign * Limit, sign * Limit]).Select(microvolts => Pair(microvolts, microvolts));
            var record = Example() with { Waveform = Example().Waveform with { Frames = [.. frames] } };
            var (content, length) = FlaggedRecordCodec.Unpack(FlaggedRecordCodec.Encode(record));
            byte[] beyond = [.. content[..^1], (byte)(sign > 0 ? 3 : 2)];

            Assert.Equal(record.EndSeconds, FlaggedRecordCodec.Inspect(FlaggedRecordCodec.Encode(record)).EndSeconds);
            foreach (var wrong in new[] { beyond, content[..^1], [.. content, 1] })
            {
                var bytes = FlaggedRecordCodec.Pack(wrong, length);
                Assert.Equal(
                    Assert.Throws<InvalidDataException>(() => FlaggedRecordCodec.Decode(bytes)).Message,
                    Assert.Throws<InvalidDataException>(() => FlaggedRecordCodec.Inspect(bytes)).Message);
            }
        }
    }

    [Fact]
    public void Damage_to_any_byte_and_a_cut_at_any_length_are_refused()
    {
        var bytes = FlaggedRecordCodec.Encode(Example());
        for (var i = 0; i < bytes.Length; i++)
        {
            var damaged = bytes.ToArray();
            damaged[i] ^= 0x10;
            Assert.Throws<InvalidDataException>(() => FlaggedRecordCodec.Decode(damaged));
            Assert.Throws<InvalidDataException>(() => FlaggedRecordCodec.Decode(bytes.AsSpan(0, i)));
        }
    }

    [Theory]
    [InlineData(4, 2, "format version 2")]
    [InlineData(8, int.MaxValue, "description is over")]
    [InlineData(12, -1, "samples are over")]
    [InlineData(12, 1, "does not decompress to the size")]
    public void A_header_that_is_newer_or_misstates_a_size_is_named(int offset, int value, string expected)
    {
        var bytes = FlaggedRecordCodec.Encode(Example());
        BitConverter.TryWriteBytes(bytes.AsSpan(offset), value);
        SHA256.HashData(bytes.AsSpan(..^32), bytes.AsSpan(^32));

        Assert.Contains(expected, Assert.Throws<InvalidDataException>(() => FlaggedRecordCodec.Decode(bytes)).Message);
    }

    [Fact]
    public void Fields_and_kinds_that_a_later_version_adds_are_tolerated()
    {
        var bytes = Edited(description =>
        {
            description["posture"] = new JsonObject { ["limbs"] = "torso" };
            description["waveform"]!["gain"] = 6;
            description["measurements"]!["p_axis_degrees"] = 50;
            description["kind"] = "torsades";
        });

        Assert.Equal("torsades", FlaggedRecordCodec.Decode(bytes).Kind);
    }

    [Theory]
    [InlineData("id", "\"../../a-path\"")]
    [InlineData("id", "null")]
    [InlineData("urgency", "7")]
    [InlineData("age_years", "-1")]
    [InlineData("start_s", "1e300")]
    [InlineData("reasons", "[null]")]
    [InlineData("findings", "[{}]")]
    [InlineData("findings", """[{"code":"","name":"","reason":"","severity":"","activation_map":""}]""")]
    [InlineData("findings", """[{"code":"","name":"","reason":"","severity":"","activation_map":"?"}]""")]
    [InlineData("beats", "[null]")]
    [InlineData("beats", """[{"frame":4,"symbol":"N"}]""")]
    [InlineData("beats", """[{"frame":1,"symbol":""}]""")]
    [InlineData("scores", """{"MI":2}""")]
    [InlineData("waveform", "null")]
    [InlineData("waveform", """{"rate_hz":0,"frames":4,"named_channels":2,"unnamed_channels":1}""")]
    [InlineData("waveform", """{"rate_hz":500,"frames":3,"named_channels":2,"unnamed_channels":1}""")]
    [InlineData("waveform", """{"rate_hz":500,"frames":5,"named_channels":2,"unnamed_channels":1}""")]
    [InlineData("waveform", """{"rate_hz":500,"frames":2000000000,"named_channels":2,"unnamed_channels":1}""")]
    public void A_description_that_makes_no_sense_is_refused(string field, string json)
    {
        var bytes = Edited(description => description[field] = JsonNode.Parse(json));

        Assert.Throws<InvalidDataException>(() => FlaggedRecordCodec.Decode(bytes));
    }

    [Fact]
    public void A_record_laid_out_by_hand_as_version_1_is_documented_is_read()
    {
        var description = """
            {"id":"0123456789abcdef","kind":"af","urgency":"urgent","profile":"home",
             "recorded_at":"2026-03-01T08:00:00+00:00","start_s":30,"raised_s":43,"age_years":71,"sex":"female",
             "waveform":{"rate_hz":500,"frames":4,"named_channels":2,"unnamed_channels":1},
             "beats":[{"frame":2,"symbol":"V"}],"judged_frame":1,"verdict":"abnormal","p_abnormal":0.97,
             "reasons":["RR varies by 24 %"],
             "findings":[{"code":"164889003","name":"atrial fibrillation","reason":"no P waves","severity":"abnormal",
                          "activation_map":"AID/"}],
             "measurements":{"heart_rate_bpm":112,"pr_ms":1,"qrs_ms":88,"qt_ms":322,"qtc_ms":396,"qrs_axis_degrees":41},
             "scores":{"MI":0.12},"retake":true,"advice":["V1 ≥ 5 µV"],"software_version":"0.1.0","model":"rules"}
            """u8;
        byte[] samples = [3, 0, 4, 1, 0xC9, 0x01, 0, 1, 2];

        var read = FlaggedRecordCodec.Decode(FlaggedRecordCodec.Pack([.. description, .. samples], description.Length));

        Assert.Equal(Example().Waveform.Frames, read.Waveform.Frames);
        Assert.Equivalent(Example() with { Waveform = read.Waveform }, read, strict: true);
    }

    private static byte[] Edited(Action<JsonNode> edit)
    {
        var (content, length) = FlaggedRecordCodec.Unpack(FlaggedRecordCodec.Encode(Example()));
        var description = JsonNode.Parse(content.AsSpan(0, length))!;
        edit(description);
        var edited = Encoding.UTF8.GetBytes(description.ToJsonString());
        return FlaggedRecordCodec.Pack([.. edited, .. content.AsSpan(length)], edited.Length);
    }

    private static FlaggedRecord Example() => new()
    {
        Id = "0123456789abcdef",
        Kind = "af",
        Urgency = Urgency.Urgent,
        Profile = "home",
        RecordedAt = new DateTimeOffset(2026, 3, 1, 8, 0, 0, TimeSpan.Zero),
        StartSeconds = 30,
        RaisedSeconds = 43,
        AgeYears = 71,
        Sex = Sex.Female,
        Waveform = new(
            500,
            new Montage(ChannelSet.Of(1), ChannelSet.Of(0)),
            [Pair(1, 100), Pair(float.NaN, float.NaN), Pair(-1, 100), Pair(-1, 99)]),
        Beats = [new(2, 'V')],
        JudgedFrame = 1,
        Verdict = "abnormal",
        PAbnormal = 0.97,
        Reasons = ["RR varies by 24 %"],
        Findings =
        [
            new("164889003", "atrial fibrillation", "no P waves", "abnormal") { ActivationMap = [0, 128, 255] },
        ],
        Measurements = new() { HeartRateBpm = 112, PrMs = 1, QrsMs = 88, QtMs = 322, QtcMs = 396, QrsAxisDegrees = 41 },
        Scores = new Dictionary<string, double> { ["MI"] = 0.12 },
        Retake = true,
        Advice = ["V1 ≥ 5 µV"],
        SoftwareVersion = "0.1.0",
        Model = "rules",
    };

    private static Frame Pair(float first, float second) => Frame.From([first, second, 0, 0, 0, 0, 0, 0]);
}
