using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>Opens a WFDB record, to be streamed from its signal files.</summary>
internal static class WfdbRecording
{
    private const double LongestPaddingS = 2;

    public static FileFormat Format { get; } = new("WFDB", file => WfdbHeader.Begins(file.StartText), Open)
    {
        Extensions = [".hea"],

        // PhysioNet keeps each old header beside the new one, as NAME.hea-.
        IsListed = file => !Path.GetExtension(file.Name).StartsWith(".hea", StringComparison.OrdinalIgnoreCase),
    };

    /// <summary>Null when it has no ECG channel.</summary>
    /// <param name="isWhole">Whether it is the whole record. Segments may share a signal file.</param>
    public static IRecording? OpenSegment(EcgFile file, WfdbHeader header, bool isWhole = false)
    {
        var channels = EcgChannels.Choose(file, header.Channels, keepsUnknown: true)
            .FindAll(channel => header.Signals[channel.Index].IsStored);
        if (channels.Exists(channel => !header.Signals[channel.Index].IsCalibrated))
        {
            file.Warn($"it gives no gain, so WFDB's default, {WfdbHeader.DefaultGain} steps a mV, was taken. "
                + "What rests on amplitudes may be wrong.");
        }

        WrapAround.Check(file, header, channels);
        return channels.Count == 0 ? null : new MergedRecording(MergedRecording.Grouped(
            channels,
            channel => header.Channels[channel.Index].RateHz,
            channel => $"{header.Signals[channel.Index].Skew} {header.Signals[channel.Index].File}",
            group => OpenGroup(file, header, group, isWhole)))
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
        var header = WfdbHeader.Read(file.Path, file.Options.RateHz);
        if (!header.StatesRate && file.Options.RateHz is null)
        {
            file.Warn($"it gives no rate, so WFDB's default, {header.FrameRateHz} Hz, was taken. If not, give --rate.");
        }

        return header.Segments.Count > 0
            ? new SegmentedRecording(file, header)
            : OpenSegment(file, header, isWhole: true) ?? throw EcgChannels.NoneFound(file, header.Channels);
    }

    private static WfdbGroup OpenGroup(EcgFile file, WfdbHeader header, EcgChannel[] channels, bool isWhole)
    {
        var name = header.Signals[channels[0].Index].File;
        var group = new WfdbGroup(header, Locate(file.Path, name), channels);

        // Padding to a block, and the last samples of a skewed signal, are not worth a warning.
        if (isWhole && (group.HeldFrames - header.Frames) / header.FrameRateHz is > LongestPaddingS and var seconds)
        {
            file.Warn($"{name} holds {seconds:0.###} s more than the header gives, now left out.");
        }
        else if (header.Frames is null && group.EndsWithinFrame)
        {
            file.Warn($"{name} ends between the channels of one instant, so it may be cut off.");
        }

        return group;
    }
}
