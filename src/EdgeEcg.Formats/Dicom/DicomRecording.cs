using System.Text.RegularExpressions;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Dicom;

/// <summary>Reads the rhythm in a DICOM waveform object (PS3.3, C.10.9).</summary>
internal static partial class DicomRecording
{
    // A median beat lasts about 1.2 s, and a column of the 3 × 4 layout 2.5 s.
    private const double ShortestRhythmSeconds = 2;

    public static FileFormat Format { get; } = new("DICOM", Matches, Open)
    {
        Extensions = [".dcm"],
        IsListed = file => file.StartText.Contains(Uids.AnyWaveform, StringComparison.Ordinal),
    };

    // With no preamble, a file begins in group 2 or 8 and soon names its class.
    private static bool Matches(EcgFile file) => DicomParser.FirstOffset(file.Start) == DicomParser.PreambleBytes + 4
        || (file.Start.AsSpan(DicomParser.FirstOffset(file.Start)) is [2 or 8, 0, _, 0, ..]
            && file.StartText.Contains(Uids.Root, StringComparison.Ordinal));

    private static IRecording Open(EcgFile file)
    {
        if (!Matches(file))
        {
            throw file.Fault("it does not begin as DICOM does: it is damaged, or in another format.");
        }

        using var stream = new BufferedStream(EcgFile.OpenRead(file.Path));
        var root = new DicomParser(file, stream).Parse();
        var (stretches, samples) = (new List<Stretch>(), new DicomSamples(file));
        foreach (var (set, group) in Rhythms(file, root).Index())
        {
            var (layout, channels) = (Multiplex.Of(file, group), group.Items(Tag.Channels));
            var offsetMs = Fields.Number(file, "time offset", group.Text(Tag.GroupTimeOffset)) ?? 0;
            stretches.AddRange(channels.Select((channel, column) =>
                Describe(file, channel, layout, samples.Add(layout, column), offsetMs / 1000) with { Set = set }));
        }

        var start = Fields.Time(root.Text(Tag.AcquisitionDateTime))
            ?? Fields.Time(root.Text(Tag.StudyDate) + root.Text(Tag.StudyTime));
        var stated = root.Text(Tag.Age) is [.. var number, >= 'A' and var unit]
            ? Fields.AgeYears(number, $"{unit}")
            : Fields.AgeYears(root.Text(Tag.Age), unit: null);
        var patient = new Patient(
            stated ?? Fields.AgeYears(Fields.Time(root.Text(Tag.BirthDate)), start), Fields.SexOf(root.Text(Tag.Sex)));
        return StretchGroup.Open(file, stretches, samples.NewReader, patient, start);
    }

    private static IEnumerable<DataSet> Rhythms(EcgFile file, DataSet root)
    {
        if (root.Items(Tag.Waveforms) is not { Count: > 0 } groups)
        {
            const string Advice = "which is not read. Export the ECG as a DICOM waveform.";
            throw file.Fault(root.Text(Tag.SopClass) switch
            {
                _ when root.Values.ContainsKey(Tag.PixelData) => $"this is a DICOM image, {Advice}",
                Uids.EncapsulatedPdf => $"this is a PDF inside DICOM, {Advice}",
                { Length: > 0 } kind when !kind.StartsWith(Uids.AnyWaveform, StringComparison.Ordinal) =>
                    $"this is a DICOM object of class {kind}, {Advice}",
                _ => "this DICOM file holds no waveform. It may be cut off.",
            });
        }

        static bool IsShort(DataSet group) =>
            group.Unsigned(Tag.SampleCount) / Fields.Lenient(group.Text(Tag.SamplingFrequency)) < ShortestRhythmSeconds;

        var rest = groups.FindAll(group => !BeatLabel().IsMatch(group.Text(Tag.GroupLabel)));
        return (rest.TrueForAll(IsShort) ? rest : rest.Where(group => !IsShort(group)))
            .OrderBy(group => group.Text(Tag.Originality) == "DERIVED");
    }

    private static Stretch Describe(EcgFile file, DataSet channel, Multiplex layout, int place, double offsetSeconds)
    {
        var source = channel.Items(Tag.ChannelSource).FirstOrDefault();
        string?[] labels = [channel.Text(Tag.ChannelLabel), source?.Text(Tag.CodeMeaning).Split(',', '(')[0].Trim()];
        var label = LeadCodes.NameOf(source?.Text(Tag.CodeValue) ?? "")
            ?? labels.Select(one => LeadCodes.Of(one ?? "")?.Name).Concat(labels)
                .FirstOrDefault(one => one?.Length > 0) ?? "ECG";
        if (channel.Text(Tag.ChannelStatus).Split('\\').Intersect(["DISCONNECTED", "INVALID", "TEST DATA"])
            .FirstOrDefault() is { } status)
        {
            file.Warn($"it marks lead '{label}' as {status}.");
        }

        // Without a sensitivity the samples are in arbitrary units.
        var sensitivity = Fields.Number(file, "sensitivity", channel.Text(Tag.Sensitivity));
        var unit = sensitivity is null ? null : channel.Items(Tag.SensitivityUnits).FirstOrDefault();
        return new Stretch(label, unit?.Text(Tag.CodeValue) ?? "", layout.RateHz, layout.Count, place)
        {
            Scale = (sensitivity ?? 1) * (Fields.Number(file, "correction factor", channel.Text(Tag.Correction)) ?? 1),
            Origin = Fields.Number(file, "baseline", channel.Text(Tag.Baseline)) ?? 0,
            StartSeconds = offsetSeconds + (Fields.Number(file, "offset", channel.Text(Tag.ChannelOffset)) ?? 0),
        };
    }

    [GeneratedRegex("MEDIAN|BEAT|AVERAGE|REPRESENT|TEMPLATE", RegexOptions.IgnoreCase)]
    private static partial Regex BeatLabel();
}
