using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Wfdb;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Reading;

/// <summary>
/// Signed readings as a ZIP of WFDB records with a truth.csv, which is what training and <c>evaluate</c> read. Nothing
/// that anyone typed goes in, and no id or time: every cell is a number or one of this program's own words.
/// </summary>
internal sealed class TrainingExport(ClinicDb db, Studies studies)
{
    // Higher ages are rare enough to point to a person.
    private const int OldestYears = 90;

    // The earliest time that a ZIP can hold.
    private static readonly DateTimeOffset NoTime = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    // PTB-XL's groups of diagnoses, which the networks learn beside the single findings.
    private static readonly (string Name, string[] Codes)[] Groups =
    [
        ("MI", ["164865005", "57054005"]),
        ("STTC", ["164931005", "429622005", "55930002", "164861001", "59931005", "164934002", "111975006"]),
        ("CD",
        [
            "233917008", "27885002", "426183003", "54016002", "195042002", "270492004", "195060002", "164909002",
            "713427006", "713426002", "698252002", "445118002", "445211001",
        ]),
        ("HYP", ["164873001", "89792004", "446358003", "67741000119109"]),
    ];

    /// <summary>An ECG that could not be read has no labels to learn from.</summary>
    public static IQueryable<StoredReading> Usable(IQueryable<StoredReading> readings) =>
        readings.Where(reading => reading.Conclusion != Conclusion.Unreadable);

    public async Task WriteAsync(IQueryable<StoredReading> readings, Stream output, CancellationToken cancellation)
    {
        // Their order would tell when they were made, and which belong together.
        var ids = await Usable(readings).Select(reading => reading.Id).ToArrayAsync(cancellation);
        RandomNumberGenerator.Shuffle(ids.AsSpan());

        // Not disposed after a fault, so that half an export does not end like a whole one.
        var zip = new ZipArchive(output, ZipArchiveMode.Create, leaveOpen: true);
        var truth = new StringBuilder("path,split,triage,codes,groups,placement\n");
        var lost = 0;
        foreach (var (place, id) in ids.Index())
        {
            var reading = await db.Set<StoredReading>().AsNoTracking().Include(one => one.Statements)
                .Include(one => one.Record.Patient).SingleOrDefaultAsync(one => one.Id == id, cancellation);
            try
            {
                truth.Append(reading is null ? "" : await AddAsync(zip, $"{place + 1:000000}", reading, cancellation));
            }
            catch (WaveformLostException)
            {
                lost++;
            }
        }

        if (lost > 0)
        {
            Add(zip, "lost.txt", Encoding.UTF8.GetBytes($"Readings left out, as their waveforms are lost: {lost}\n"));
        }

        Add(zip, "truth.csv", Encoding.UTF8.GetBytes(truth.ToString()));
        zip.Dispose();
    }

    private static void Add(ZipArchive zip, string name, byte[] bytes)
    {
        var entry = zip.CreateEntry(name, CompressionLevel.Fastest);
        entry.LastWriteTime = NoTime;
        using var stream = entry.Open();
        stream.Write(bytes);
    }

    /// <summary>Eight, one and one in ten, by patient, and the same in every export.</summary>
    private static string SplitOf(StoredRecord record) =>
        (BitConverter.ToUInt32(SHA256.HashData((record.PatientId ?? record.DeviceId).ToByteArray())) % 10) switch
        {
            0 => "test",
            1 => "validation",
            _ => "train",
        };

    private static string Labels(StoredReading reading)
    {
        var codes = reading.Stated().Select(statement => statement.Code).Where(c => Vocabulary.Find(c) is not null);
        var groups = Groups.Where(group => group.Codes.Intersect(codes).Any()).Select(group => group.Name);
        if (reading.Conclusion == Conclusion.Normal)
        {
            // As in PTB-XL, whose normal records all count as sinus rhythm.
            (codes, groups) = (codes.Union([Vocabulary.SinusRhythm]), ["NORM"]);
        }

        var triage = reading.Conclusion.ToString().ToLowerInvariant();
        return $"{triage},{string.Join(' ', codes)},{string.Join(' ', groups)}";
    }

    /// <summary>Adds the ten seconds that the device judged, and gives their row of the table.</summary>
    private async Task<string> AddAsync(
        ZipArchive zip, string name, StoredReading reading, CancellationToken cancellation)
    {
        var flagged = await studies.DecodeAsync(reading.Record, cancellation);
        var (frames, subject) = (flagged.Waveform.Frames, Studies.SubjectOf(reading.Record, flagged));
        var length = Math.Min(frames.Length, (int)Math.Round(EcgChart.SheetSeconds * flagged.Waveform.RateHz));
        var first = Math.Min(flagged.JudgedFrame, frames.Length - length);
        using var samples = new MemoryStream();
        var header = WfdbWriter.Write(
            name,
            flagged.Waveform with { Frames = frames[first..(first + length)] },
            subject with { AgeYears = subject.AgeYears > OldestYears ? OldestYears : subject.AgeYears },
            samples);
        Add(zip, $"records/{name}.hea", Encoding.UTF8.GetBytes(header));
        Add(zip, $"records/{name}.dat", samples.ToArray());
        var placement = flagged.Placement.ToString().ToLowerInvariant();
        return $"records/{name}.hea,{SplitOf(reading.Record)},{Labels(reading)},{placement}\n";
    }
}
