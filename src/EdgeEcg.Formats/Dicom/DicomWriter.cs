using System.Buffers.Binary;
using System.Globalization;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Writing;
using EdgeEcg.Signals;
using static EdgeEcg.Formats.Dicom.Elements;

namespace EdgeEcg.Formats.Dicom;

/// <summary>Writes a DICOM ECG waveform. A missing sample is the padding value.</summary>
internal static class DicomWriter
{
    private const string Implementation = "2.25.146316912074630853270518493627710982417";

    // The limits of the ECG classes, from PS3.3, A.34.
    private const int MostChannels = 24;
    private const int MostTwelveLeadSamples = 16_384;
    private const long MostDataBytes = uint.MaxValue - 1;

    // The standard does not say where a Holter recording begins.
    private const int ShortestAmbulatorySeconds = 1800;

    /// <param name="open">Called twice, since the range must be known first. Memory does not grow with length.</param>
    /// <exception cref="InvalidDataException">DICOM cannot hold the recording. Nothing has been written.</exception>
    public static void Write(Func<IRecording> open, Stream output)
    {
        using var recording = open();
        var sopClass = ClassOf(recording);
        var bytes = sopClass == Uids.General32BitEcg ? 4 : 2;
        if (recording.Length * recording.ChannelNames.Count * bytes is > MostDataBytes and var size)
        {
            throw Refusal($"over 4 GiB of samples, and these are {size / (double)(1 << 30):0.0} GiB");
        }

        var scales = ChannelScale.Survey(open, 8 * bytes);
        output.Write(Identity(recording, sopClass));
        output.Write(
        [
            .. Header(Tag.Waveforms, "SQ", DicomParser.UndefinedLength),
            .. Header(Tag.Item, "", DicomParser.UndefinedLength),
            .. TextElement(Tag.Originality, "CS", "ORIGINAL"),
            .. Value(Tag.ChannelCount, "US", Little(scales.Length, 2)),
            .. Value(Tag.SampleCount, "UL", Little(recording.Length, 4)),
            .. Number(Tag.SamplingFrequency, recording.RateHz),
            .. TextElement(Tag.GroupLabel, "SH", "RHYTHM"),
            .. Sequence(Tag.Channels, recording.ChannelNames.Zip(scales, (name, scale) => Channel(name, scale, bytes))),
            .. Value(Tag.BitsAllocated, "US", Little(8 * bytes, 2)),
            .. TextElement(Tag.Interpretation, "CS", bytes == 2 ? "SS" : "SL"),
            .. scales.Any(one => one.HasGaps) ? Value(Tag.PaddingValue, "OW", Little(scales[0].Missing, bytes)) : [],
            .. Header(Tag.WaveformData, "OW", (uint)(recording.Length * scales.Length * bytes)),
        ]);

        // Each sample is written in 32 bits, and the next overwrites what is too much.
        var encoded = new byte[(RecordingBlocks.Instants * scales.Length * bytes) + sizeof(int)];
        foreach (var block in recording.Blocks())
        {
            for (var i = 0; i < block.Count; i++)
            {
                var sample = scales[i % scales.Length].Sample(block[i]);
                BinaryPrimitives.WriteInt32LittleEndian(encoded.AsSpan(i * bytes), sample);
            }

            output.Write(encoded, 0, block.Count * bytes);
        }

        output.Write([.. Header(Tag.ItemEnd, "", 0), .. Header(Tag.SequenceEnd, "", 0)]);
    }

    private static string ClassOf(IRecording recording) => (recording.ChannelNames.Count, recording.RateHz) switch
    {
        _ when recording.Length == 0 => throw Refusal("a recording with no samples"),
        ( > MostChannels, _) => throw Refusal($"over {MostChannels} channels"),
        ( <= 13, >= 200 and <= 1000) when recording.Length <= MostTwelveLeadSamples => Uids.TwelveLeadEcg,
        ( <= 12, >= 50 and <= 1000) when recording.RateHz < 200
            || recording.Length / recording.RateHz >= ShortestAmbulatorySeconds => Uids.AmbulatoryEcg,
        (_, >= 200 and <= 1000) => Uids.GeneralEcg,
        _ => Uids.General32BitEcg,
    };

    private static InvalidDataException Refusal(string what) =>
        new($"A DICOM ECG cannot hold {what}. Write EDF or WFDB instead.");

    private static byte[] Identity(IRecording recording, string sopClass)
    {
        var (instance, start, patient) = (Uids.New(), recording.Start, recording.Patient);
        string Stamp(string format) => (start ?? Fields.NoDate).ToString(format, CultureInfo.InvariantCulture);
        var (date, time) = (Stamp("yyyyMMdd"), Stamp("HHmmss.FFFFFF"));
        byte[] meta =
        [
            .. Value(Tag.MetaVersion, "OB", [0, 1]),
            .. TextElement(Tag.MediaSopClass, "UI", sopClass),
            .. TextElement(Tag.MediaSopInstance, "UI", instance),
            .. TextElement(Tag.TransferSyntax, "UI", Uids.ExplicitLittleEndian),
            .. TextElement(Tag.ImplementationClass, "UI", Implementation),
        ];
        return
        [
            .. new byte[DicomParser.PreambleBytes],
            .. "DICM"u8,
            .. Value(Tag.MetaLength, "UL", Little(meta.Length, 4)),
            .. meta,
            .. TextElement(Tag.CharacterSet, "CS", "ISO_IR 192"),
            .. TextElement(Tag.SopClass, "UI", sopClass),
            .. TextElement(Tag.SopInstance, "UI", instance),
            .. TextElement(Tag.StudyDate, "DA", start is null ? "" : date),
            .. TextElement(Tag.ContentDate, "DA", date),
            .. TextElement(Tag.AcquisitionDateTime, "DT", date + time),
            .. TextElement(Tag.StudyTime, "TM", start is null ? "" : time),
            .. TextElement(Tag.ContentTime, "TM", time),
            .. TextElement(Tag.AccessionNumber, "SH"),
            .. TextElement(Tag.Modality, "CS", "ECG"),
            .. TextElement(Tag.Manufacturer, "LO", "EdgeEcg"),
            .. TextElement(Tag.ReferringPhysician, "PN"),
            .. TextElement(Tag.ModelName, "LO", "edge-ecg"),
            .. TextElement(Tag.PatientName, "PN"),
            .. TextElement(Tag.PatientId, "LO"),
            .. TextElement(Tag.BirthDate, "DA"),
            .. TextElement(Tag.Sex, "CS", patient.Sex switch { Sex.Male => "M", Sex.Female => "F", _ => "" }),
            .. patient.AgeYears is { } years ? TextElement(Tag.Age, "AS", $"{years:000}Y") : [],
            .. TextElement(Tag.SerialNumber, "LO", "none"),
            .. TextElement(
                Tag.SoftwareVersions, "LO", $"{typeof(DicomWriter).Assembly.GetName().Version?.ToString(3)}"),
            .. TextElement(Tag.StudyInstance, "UI", Uids.New()),
            .. TextElement(Tag.SeriesInstance, "UI", Uids.New()),
            .. TextElement(Tag.StudyId, "SH"),
            .. TextElement(Tag.SeriesNumber, "IS", "1"),
            .. TextElement(Tag.InstanceNumber, "IS", "1"),
            .. Sequence(Tag.AcquisitionContext, []),
        ];
    }

    private static byte[] Channel(string label, ChannelScale scale, int bytes)
    {
        var lead = LeadCodes.Of(label);
        var meaning = lead is null ? "Unspecified lead" : $"Lead {lead.Value.Name}";
        return
        [
            .. TextElement(Tag.ChannelLabel, "SH", lead?.Name ?? Fields.Plain(label.Replace('\\', '/'), 16)),
            .. Code(Tag.ChannelSource, $"2:{lead?.Number ?? 0}", "MDC", meaning),
            .. Number(Tag.Sensitivity, scale.StepMicrovolts),
            .. Code(Tag.SensitivityUnits, "uV", "UCUM", "microvolt"),
            .. Number(Tag.Correction, 1),
            .. Number(Tag.Baseline, -scale.Baseline * scale.StepMicrovolts),
            .. Number(Tag.SampleSkew, 0),
            .. Value(Tag.BitsStored, "US", Little(8 * bytes, 2)),
        ];
    }
}
