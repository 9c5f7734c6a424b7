using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Fuzzing;

/// <summary>A few seconds of a synthetic heart in each format that is read, and in its main variants.</summary>
internal static partial class FileExamples
{
    private const int RateHz = 250;

    private static readonly Frame[] Heart = new SyntheticHeart([new(Rhythm.Sinus, 3)], RateHz).ReadToEnd();
    private static readonly short[] Samples = Array.ConvertAll(Heart, frame => (short)frame[Lead.II]);
    private static readonly byte[] SampleBytes = MemoryMarshal.AsBytes(Samples.AsSpan()).ToArray();

    public static FileExample[] Wfdb() =>
    [
        .. ((int[])[8, 16, 24, 32, 61, 80, 160, 212, 310, 311]).Select(format => new FileExample(
            Text("r.hea", $"r 2 250 150 10:00:00 01/02/2024\nr.dat {format} 200(5)/mV 12 0 0 0 0 MLII\n"
                + $"r.dat {format} 200 12 0 0 0 0 V1\n# 69 M\n"),
            ("r.dat", SampleBytes))),
        new(
            Text("r.hea", "r 3 125\nr.dat 16x2:3+24 1/uV 16 0 0 0 0 I\nr.dat 16 9/mmHg 16 0 0 0 0 ABP\n"
                + "s.dat 16 1000 16 0 0 0 0 aVF\n#Age: 50\n#Sex: Female\n"),
            ("r.dat", SampleBytes),
            ("s.dat", SampleBytes)),
        new(
            Text("r.hea", "r/4 1 250 1600\nl 0\ns 750\n~ 100\ns 750\n"),
            Text("l.hea", "l 1 250 0\n~ 0 1000 16 0 0 0 0 II\n"),
            Text("s.hea", "s 1 250 750\ns.dat 16 1000 16 0 0 0 0 II\n"),
            ("s.dat", SampleBytes)),
    ];

    public static FileExample[] Edf()
    {
        var edf = Written(".edf", hasGap: true);
        var (name, bytes) = edf.Files[0];
        var text = Encoding.Latin1.GetString(bytes);

        // With samples of three bytes, the same data make fewer records, which a count of -1 leaves open.
        var bdf = "\u00FFBIOSEMI" + text[8..236] + "-1      " + text[244..];
        return
        [
            edf,
            new((name, Encoding.Latin1.GetBytes(text.Replace("EDF+C", "EDF+D").Replace("+2\u0014", "+7\u0014")))),
            new(("ecg.bdf", Encoding.Latin1.GetBytes(bdf))),
        ];
    }

    public static FileExample[] Dicom() => [Written(".dcm", hasGap: false), Written(".dcm", hasGap: true)];

    public static FileExample[] Aecg() => [Written(".xml", hasGap: false), Written(".xml", hasGap: true)];

    public static FileExample[] Muse() =>
    [
        new(Text("ecg.xml", $"""
            <?xml version="1.0" encoding="ISO-8859-1"?>
            <!DOCTYPE RestingECG SYSTEM "restecg.dtd">
            <RestingECG>
            <PatientDemographics><PatientAge>60</PatientAge><AgeUnits>YEARS</AgeUnits><Gender>MALE</Gender>
            </PatientDemographics>
            <TestDemographics><AcquisitionTime>10:20:30</AcquisitionTime>
            <AcquisitionDate>02-01-2024</AcquisitionDate></TestDemographics>
            <Waveform><WaveformType>Rhythm</WaveformType><NumberofLeads>2</NumberofLeads>
            <SampleBase>250</SampleBase><SampleExponent>0</SampleExponent>
            {MuseLead("I")}{MuseLead("II")}</Waveform>
            </RestingECG>
            """)),
    ];

    public static FileExample[] Tables() =>
    [
        Written(".csv", hasGap: true),
        Table("", (i, v) => $"{v} {v / 2} {-v}"),
        Table("Ruhe-EKG\nAlter: 50\n\nZeit;I;II\ns;mV;mV\n", (i, v) => $"{i * 0.004:F3};{v / 1e3};0".Replace('.', ',')),
        Table("# Sampling rate: 250 Hz\nindex,\"Lead II (uV)\",note\n", (i, v) => $"{i},{v},\"a, b\""),
        Table("time\tV1 [uV]\n", (i, v) => $"2024-02-29T23:59:{56 + (i * 0.004):F3}+01:00\t{v}", Encoding.Unicode),
        Table(
            "Name,A\nDate of Birth,\"Jan 2, 1970\"\nRecorded Date,2024-02-01 10:00:00 +0100\nDevice,\"Watch6,1\"\n"
                + "Sample Rate,512.4 hertz\n\nLead,Lead I\nUnit,µV\n\n",
            (_, v) => $"{v}.25"),
        Table(
            "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n",
            (i, v) => $"2024-02-01T10:00:0{i / 73 * 0.56:F3};{599_616_000_000_000_000 + (i * 7_692_308L)};"
                + $"{i * 7.692308:F3};{v}"),
        Table(
            "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n",
            (i, v) => $"{i % 256}, {v}.5, {-v}.5, 0.1, 12:00:0{i / 5 * 0.02:F3}"),
        Table(
            "# OpenSignals Text File Format\n# {\"00:00\": {\"sampling rate\": 1000, \"date\": \"2024-2-1\", "
                + "\"time\": \"10:0:0.5\", \"sensor\": [\"ECG\"], \"column\": [\"nSeq\", \"I1\", \"A1\"], "
                + "\"resolution\": [4, 1, 10]}}\n# EndOfHeader\n",
            (i, v) => $"{i % 16}\t0\t{512 + (v / 3)}\t"),
        new(Text("ecg.csv", $"fs: 250\nunit: uV\nI,{string.Join(',', Samples)}\nII,{string.Join(',', Samples)}\n")),
    ];

    private static (string, byte[]) Text(string name, string text) => (name, Encoding.UTF8.GetBytes(text));

    private static FileExample Table(string head, Func<int, int, string> row, Encoding? encoding = null) => new((
        "ecg.txt",
        (encoding ?? Encoding.UTF8).GetBytes(head + string.Concat(Samples.Select((v, i) => row(i, v) + '\n')))));

    private static string MuseLead(string name) => $"""
        <LeadData><LeadTimeOffset>0</LeadTimeOffset><LeadSampleCountTotal>{Samples.Length}</LeadSampleCountTotal>
        <LeadAmplitudeUnitsPerBit>4.88</LeadAmplitudeUnitsPerBit><LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits>
        <LeadID>{name}</LeadID><LeadOffsetFirstSample>0</LeadOffsetFirstSample><LeadSampleSize>2</LeadSampleSize>
        <WaveFormData>{Convert.ToBase64String(SampleBytes)}</WaveFormData></LeadData>
        """;

    private static FileExample Written(string extension, bool hasGap)
    {
        var frames = Heart.Select((frame, i) => hasGap && i / 50 == 6 ? Frame.Missing : frame);
        var study = new EcgStudy
        {
            Waveform = new RecordWaveform(RateHz, new(ChannelSet.Limbs | ChannelSet.Of(2), default), [.. frames]),
            Patient = new() { AgeYears = 60, Sex = Sex.Female },
            RecordedAt = new DateTimeOffset(2024, 2, 1, 10, 0, 0, TimeSpan.Zero),
        };

        // The writers draw new ids, and a case must be the same bytes in every run.
        var (name, bytes) = ExportFormat.Of(extension)!.Download(study, "ecg");
        var text = DrawnId().Replace(Encoding.Latin1.GetString(bytes), id => Regex.Replace(id.Value, @"\w", "1"));
        return new((name, Encoding.Latin1.GetBytes(text)));
    }

    [GeneratedRegex(@"(?<=2\.25\.)\d{39}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")]
    private static partial Regex DrawnId();
}
