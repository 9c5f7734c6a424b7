using System.Text.Json;
using EdgeEcg.Analysis;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Fuzzing;

/// <summary>What a device sends of a synthetic wearer with a run of ventricular tachycardia.</summary>
internal sealed class UploadExamples
{
    private const int KeptFrames = 1000;

    public UploadExamples()
    {
        var heart = new SyntheticHeart(
            [new(Rhythm.Sinus, 20), new(Rhythm.VentricularTachycardia, 15), new(Rhythm.Sinus, 20)]);
        var start = new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);
        var wear = new Wear(heart.Montage, new MonitorSettings(), new Assessor(new()), start);
        var (records, episodes) = (new List<FlaggedRecord>(), new List<EpisodeAccount>());
        wear.Board.RecordMade += records.Add;
        wear.Board.EpisodeEnded += episodes.Add;
        wear.Pipeline.Push(heart.ReadToEnd());
        wear.Pipeline.Complete();

        // Fixed ids make a case the same in every run.
        Record = FlaggedRecordCodec.Encode(records[0] with
        {
            Id = "0123456789abcdef",
            EpisodeId = "episode",
            Symptom = "dizzy",
            AgeYears = 60,
            Waveform = records[0].Waveform with { Frames = records[0].Waveform.Frames[..KeptFrames] },
            Beats = [.. records[0].Beats.Where(beat => beat.Frame < KeptFrames)],
            JudgedFrame = 0,
        });
        var status = new DeviceStatus
        {
            SentAt = start,
            Profile = "home",
            SoftwareVersion = records[0].SoftwareVersion,
            Model = records[0].Model,
            BatteryPercent = 80,
            LooseElectrodes = ["V3"],
            Faults = [new("no-samples", "It sends no samples.")],
            Episodes = [.. episodes.Select((episode, i) => episode with { Id = $"episode-{i}" })],
            Summaries = [.. wear.Days.Select((day, i) => day with { Id = $"day-{i}" })],
            Answers = [new("request", 1, "Some was missing.")],
        };
        Status = JsonSerializer.SerializeToUtf8Bytes(status, StatusJson.Default.DeviceStatus);
    }

    public byte[] Record { get; }

    public byte[] Status { get; }
}

/// <summary>A flagged record must be refused, or be fit to store, draw and download.</summary>
internal sealed class RecordTarget(byte[] example) : IFuzzTarget
{
    private readonly (byte[] Content, int DescriptionBytes) _parts = FlaggedRecordCodec.Unpack(example);

    public bool Try(Mutator mutator, string folder)
    {
        var bytes = Damaged(mutator);
        File.WriteAllBytes(Path.Combine(folder, "record.eecg"), bytes);
        FlaggedRecord record;
        try
        {
            record = FlaggedRecordCodec.Decode(bytes);
        }
        catch (InvalidDataException)
        {
            return false;
        }

        var study = EcgStudy.Of(FlaggedRecordCodec.Decode(FlaggedRecordCodec.Encode(record)));
        EcgReport.Make(study);
        try
        {
            mutator.Pick(ExportFormat.All).Download(study, "ecg");
        }
        catch (InvalidDataException)
        {
            // The format cannot hold it, and said so.
        }

        return true;
    }

    // Damage from outside stops at the checksum, so most is done within it, as a faulty device would.
    private byte[] Damaged(Mutator mutator)
    {
        if (mutator.OneIn(10))
        {
            return mutator.Damage(example);
        }

        var (description, samples) =
            (_parts.Content[.._parts.DescriptionBytes], _parts.Content[_parts.DescriptionBytes..]);
        (description, samples) =
            mutator.OneIn(5) ? (description, mutator.Damage(samples)) : (mutator.Damage(description), samples);
        return FlaggedRecordCodec.Pack([.. description, .. samples], description.Length);
    }
}

/// <summary>A status message must be refused, or once tidied be fit to store and to draw a wear report from.</summary>
internal sealed class StatusTarget(byte[] example) : IFuzzTarget
{
    public bool Try(Mutator mutator, string folder)
    {
        var bytes = mutator.Damage(example);
        File.WriteAllBytes(Path.Combine(folder, "status.json"), bytes);
        DeviceStatus? status;
        try
        {
            status = JsonSerializer.Deserialize(bytes, StatusJson.Default.DeviceStatus);
        }
        catch (JsonException)
        {
            return false;
        }

        if (status?.Tidy() is { } tidy)
        {
            JsonSerializer.Serialize(tidy, StatusJson.Default.DeviceStatus);
            WearReport.Make(new WearPeriod { Summaries = tidy.Summaries, Episodes = tidy.Episodes });
        }

        return status is not null;
    }
}
