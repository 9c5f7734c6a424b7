using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>Opens a WFDB record, to be streamed from its signal files.</summary>
internal static class WfdbRecording
{
    public static FileFormat Format { get; } = new("WFDB", file => WfdbHeader.Begins(file.StartText), Open)
    {
        Extensions = [".hea"],

        // PhysioNet keeps each old header beside the new one, as NAME.hea-.
        IsListed = file => !Path.GetExtension(file.Name).StartsWith(".hea", StringComparison.OrdinalIgnoreCase),
    };

    /// <summary>Null when it has no ECG channel.</summary>
    public static IRecording? OpenSegment(EcgFile file, WfdbHeader header)
    {
        var channels = EcgChannels.Choose(file, header.Channels, keepsUnknown: true)
            .FindAll(channel => header.Signals[channel.Index].IsStored);
        WrapAround.Check(file, header, channels);
        return channels.Count == 0 ? null : new MergedRecording(MergedRecording.Grouped(
            channels,
            channel => header.Channels[channel.Index].RateHz,
            channel => $"{header.Signals[channel.Index].Skew} {header.Signals[channel.Index].File}",
            group => new WfdbGroup(header, Locate(file.Path, header.Signals[group[0].Index].File), group)))
        {
            Patient = header.Patient,
            Start = header.Start,
        };
    }

    public static IEnumerable<string> FilesOf(string path)
    {
        var segments = WfdbHeader.Read(path).Segments.Select(segment => Locate(path, $"{segment.Name}.hea"));
        return segments.Distinct().Where(File.Exists).Prepend(path).SelectMany(
            header => WfdbHeader.Read(header).Signals.Select(signal => Locate(path, signal.File)).Prepend(header));
    }

    /// <summary>
    /// Beside the header, or, when only the header was linked, beside the file that the link leads to.
    /// </summary>
    public static string Locate(string headerPath, string file)
    {
        var beside = Path.Combine(Path.GetDirectoryName(headerPath) ?? "", file);
        return !File.Exists(beside)
            && new FileInfo(headerPath).ResolveLinkTarget(returnFinalTarget: true) is FileInfo target
            ? Path.Combine(target.DirectoryName ?? "", file)
            : beside;
    }

    private static IRecording Open(EcgFile file)
    {
        var header = WfdbHeader.Read(file.Path);
        return header.Segments.Count > 0
            ? new SegmentedRecording(file, header)
            : OpenSegment(file, header) ?? throw EcgChannels.NoneFound(file, header.Channels);
    }
}
