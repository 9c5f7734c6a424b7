using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using EdgeEcg.Formats.Dicom;
using EdgeEcg.Formats.Edf;
using EdgeEcg.Formats.Fhir;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Formats.Text;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Formats.Writing;
using EdgeEcg.Formats.Xml;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats;

/// <summary>A format that recordings are written in, for <c>convert</c> and for the clinic's downloads.</summary>
internal sealed class ExportFormat
{
    /// <summary>A FHIR bundle is made in memory, and servers take no larger one.</summary>
    public const int MostFhirSamples = 300_000;

    private static readonly ExportFormat Wfdb = new("WFDB", ".hea", "application/zip", null);
    private static readonly ExportFormat Fhir = new("FHIR", ".json", FhirBundle.MediaType, WriteFhir);

    private readonly Action<Func<IRecording>, Stream>? _write;

    private ExportFormat(string name, string extension, string mediaType, Action<Func<IRecording>, Stream>? write) =>
        (Name, Extension, MediaType, _write) = (name, extension, mediaType, write);

    public static IReadOnlyList<ExportFormat> All { get; } =
    [
        Wfdb,
        new("EDF+", ".edf", "application/octet-stream", EdfWriter.Write),
        new("CSV", ".csv", "text/csv", WriteCsv),
        new("DICOM", ".dcm", "application/dicom", DicomWriter.Write),
        new("HL7 aECG", ".xml", "application/xml", AecgWriter.Write),
        Fhir,
    ];

    public string Name { get; }

    public string Extension { get; }

    /// <summary>Of a <see cref="Download"/>.</summary>
    public string MediaType { get; }

    /// <summary>Null for an extension that no format has.</summary>
    public static ExportFormat? Of(string path) => All.FirstOrDefault(
        format => format.Extension.Equals(Path.GetExtension(path), StringComparison.OrdinalIgnoreCase));

    /// <summary>The files that <see cref="Save"/> writes.</summary>
    public IReadOnlyList<string> FilesOf(string path) =>
        this == Wfdb ? [Path.Combine(Path.GetDirectoryName(path) ?? "", $"{RecordName(path)}.dat"), path] : [path];

    /// <summary>A failure leaves no half file, and older ones as they were.</summary>
    /// <param name="open">May be called more than once.</param>
    public void Save(Func<IRecording> open, string path)
    {
        if (_write is not null)
        {
            AtomicFile.Write(path, stream => _write(open, stream));
            return;
        }

        // Nested, so that neither takes its place before both are written.
        AtomicFile.Write(path, header => AtomicFile.Write(FilesOf(path)[0], samples =>
        {
            header.Write(Encoding.UTF8.GetBytes(WfdbWriter.Write(RecordName(path), open, samples)));
            header.Flush();
        }));
    }

    /// <summary>A study as one file. WFDB's two come in a ZIP archive.</summary>
    /// <param name="name">The file's name without extension: letters, digits and hyphens.</param>
    public (string FileName, byte[] Bytes) Download(EcgStudy study, string name)
    {
        using var stream = new MemoryStream();
        if (this == Fhir)
        {
            stream.Write(Encoding.UTF8.GetBytes(FhirBundle.ToJson(study)));
        }
        else if (_write is not null)
        {
            _write(Open, stream);
        }
        else
        {
            using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
            string text;
            using (var samples = zip.CreateEntry($"{name}.dat").Open())
            {
                text = WfdbWriter.Write(name, Open, samples);
            }

            using var header = zip.CreateEntry($"{name}.hea").Open();
            header.Write(Encoding.UTF8.GetBytes(text));
        }

        return (name + (this == Wfdb ? ".zip" : Extension), stream.ToArray());

        IRecording Open() => new WaveformRecording(study.Waveform, new(study.Patient.AgeYears, study.Patient.Sex))
        {
            Start = study is { RecordedAt: { } at, TimeUnsure: false }
                ? TimeZoneInfo.ConvertTime(at, study.TimeZone).DateTime
                : null,
        };
    }

    /// <summary>WFDB allows few characters. A hash keeps apart two names that differ only in the others.</summary>
    private static string RecordName(string path)
    {
        var name = Path.GetFileNameWithoutExtension(path);
        var plain = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
        return plain == name && name.Length > 0
            ? name
            : $"{plain}_{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)))[..8]}";
    }

    private static void WriteCsv(Func<IRecording> open, Stream stream)
    {
        using var recording = open();
        CsvWriter.Write(recording, stream);
    }

    private static void WriteFhir(Func<IRecording> open, Stream stream)
    {
        using var recording = open();
        if (recording.Length > MostFhirSamples)
        {
            throw new InvalidDataException($"FHIR is written for up to {MostFhirSamples} samples a lead, and this has "
                + $"{recording.Length}. Write EDF+ or WFDB instead.");
        }

        var frames = new RecordingFrames(recording);
        stream.Write(Encoding.UTF8.GetBytes(FhirBundle.ToJson(new EcgStudy
        {
            Waveform = new RecordWaveform(frames.RateHz, frames.Montage, frames.ReadToEnd()),
            Patient = new PatientIdentity { AgeYears = recording.Patient.AgeYears, Sex = recording.Patient.Sex },
        })));
    }
}
