using System.Globalization;
using System.Text.RegularExpressions;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Reading;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Wfdb;

/// <summary>One signal line of a WFDB header.</summary>
/// <param name="Skew">How many of its frames come before the record's start.</param>
/// <param name="Initial">What the first difference of format 8 is added to.</param>
internal sealed record WfdbSignal(
    string File, int Format, int PerFrame, int Skew, long ByteOffset, double Gain, int Baseline, int Initial)
{
    /// <summary>Format 0 is a placeholder, with no samples.</summary>
    public bool IsStored => Format != 0;

    /// <summary>False when the header gives no gain, or 0, and WFDB's default stands in.</summary>
    public bool IsCalibrated { get; init; }
}

internal sealed record WfdbSegment(string Name, long Frames)
{
    public bool IsGap => Name == "~";
}

/// <summary>A WFDB header, as the manual page header(5) defines it. It has signals or segments.</summary>
/// <param name="Frames">Null when the header does not say.</param>
internal sealed partial record WfdbHeader(double FrameRateHz, long? Frames, Patient Patient, DateTime? Start)
{
    public const double DefaultGain = 200;

    private const int LargestBytes = 1 << 20;
    private const double DefaultRateHz = 250;
    private const int MostPerFrame = 1024;
    private const long MostFrames = 1L << 40;

    // Keeps every sample finite.
    private const double SmallestGain = 1e-12;

    private static readonly string[] TimeFormats = ["H:m:s.FFFFFFF d/M/yyyy", "d-MMM-yyyy H:m:s"];

    /// <summary>False when the header gives none, and the user's or WFDB's default stands in.</summary>
    public bool StatesRate { get; private init; }

    public IReadOnlyList<WfdbSignal> Signals { get; private init; } = [];

    /// <summary>The label, unit and rate of each of <see cref="Signals"/>.</summary>
    public IReadOnlyList<FileChannel> Channels { get; private init; } = [];

    public IReadOnlyList<WfdbSegment> Segments { get; private init; } = [];

    /// <summary>How many samples of a signal file's frame come before those of a signal.</summary>
    public int SamplesBefore(int signal, string file)
    {
        var samples = 0;
        for (var i = 0; i < signal; i++)
        {
            samples += Signals[i].File == file ? Signals[i].PerFrame : 0;
        }

        return samples;
    }

    /// <summary>Whether a text starts with a record line and a signal or segment line.</summary>
    public static bool Begins(string text) =>
        text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Where(line => line[0] != '#').Take(2).ToList() is [var first, var second]
        && RecordLine().IsMatch(first) && PartLine().IsMatch(second);

    /// <summary>The names of the segments that a header lists. None if it cannot be read.</summary>
    public static IEnumerable<string> SegmentsOf(string path)
    {
        try
        {
            var line =
                new EcgFile(path, ReadOptions.None).StartText.Split('\n').FirstOrDefault(one => !one.StartsWith('#'));
            return line?.Split(' ', '\t')[0].Contains('/') == true ? Read(path).Segments.Select(one => one.Name) : [];
        }
        catch (Exception fault) when (Recordings.IsFileFault(fault))
        {
            return [];
        }
    }

    /// <param name="unstatedRateHz">The rate, if the header gives none.</param>
    public static WfdbHeader Read(string path, double? unstatedRateHz = null)
    {
        using var file = EcgFile.OpenRead(path);
        if (file.Length > LargestBytes)
        {
            throw new InvalidDataException($"{Path.GetFileName(path)} is too large to be a WFDB header (over 1 MiB).");
        }

        try
        {
            using var reader = new StreamReader(file);
            return Parse(reader.ReadToEnd(), unstatedRateHz);
        }
        catch (InvalidDataException fault)
        {
            throw new InvalidDataException($"{Path.GetFileName(path)}: {fault.Message}", fault);
        }
    }

    public static WfdbHeader Parse(string text, double? unstatedRateHz = null)
    {
        var lines = text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var rows = lines.Where(line => line[0] != '#')
            .Select(line => line.Split((char[]?)null, 9, StringSplitOptions.RemoveEmptyEntries)).ToList();
        if (rows is not [[var name, var countText, .. var rest], ..] || !int.TryParse(countText, out var count))
        {
            throw new InvalidDataException("the first line is not a WFDB record line (name, signals, rate, length).");
        }

        var rateHz = rest.Length > 0
            ? Number<double>(rest[0].Split('/', '(')[0], "the sample rate")
            : unstatedRateHz ?? DefaultRateHz;
        Require(rateHz is > 0 and <= Recordings.HighestRateHz,
            $"its rate is {rateHz} Hz; {Recordings.LowestRateHz} to {Recordings.HighestRateHz} Hz are read.");
        var frames = rest.Length > 1 ? Length(rest[1]) : 0;
        var dated = DateTime.TryParseExact(
            string.Join(
                ' ', rest.Skip(2)), TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var start);
        var patient = ParsePatient(string.Join('\n', lines.Where(line => line[0] == '#')));
        var header = new WfdbHeader(rateHz, frames == 0 ? null : frames, patient, dated ? start : null)
        {
            StatesRate = rest.Length > 0,
        };
        if (name.Split('/') is [_, var segmentsText])
        {
            var segments = Number<int>(segmentsText, "the number of segments");
            Require(segments > 0 && rows.Count > segments, $"it names {segments} segments but lists {rows.Count - 1}.");
            return header with { Segments = [.. rows.Skip(1).Take(segments).Select(ParseSegment)] };
        }

        Require(count is > 0 and <= Recordings.MostChannels,
            $"it has {count} signals; 1 to {Recordings.MostChannels} are read.");
        Require(rows.Count > count, $"it names {count} signals but describes {rows.Count - 1}.");
        var signals = rows.Skip(1).Take(count).Select((fields, index) => ParseSignal(fields, index, rateHz)).ToList();
        return header with
        {
            Signals = signals.ConvertAll(one => one.Signal),
            Channels = signals.ConvertAll(one => one.Channel),
        };
    }

    private static WfdbSegment ParseSegment(string[] fields, int index)
    {
        Require(fields.Length > 1, $"segment {index} has no length.");
        Require(IsInFolder(fields[0]), $"segment {index} names a file outside the header's folder.");
        return new WfdbSegment(fields[0], Length(fields[1]));
    }

    private static SignalLine ParseSignal(string[] fields, int index, double rateHz)
    {
        var format = FormatField().Match(fields.Length > 1 ? fields[1] : "");
        Require(format.Success, $"signal {index} has no storage format.");
        Require(IsInFolder(fields[0]), $"signal {index} names a file outside the header's folder.");
        var perFrame = Math.Max(1, Number<int>("0" + format.Groups["frame"].Value, $"the frame of signal {index}"));
        Require(perFrame <= MostPerFrame, $"signal {index} has over {MostPerFrame} samples a frame.");

        var scale = GainField().Match(fields.Length > 2 ? fields[2] : "0");
        Require(scale.Success, $"the gain of signal {index} cannot be read.");
        var gain = Number<double>(scale.Groups["gain"].Value, $"the gain of signal {index}");
        Require(
            gain == 0 || Math.Abs(gain) is >= SmallestGain and <= double.MaxValue,
            $"the gain of signal {index} is not a finite number, or is next to nothing.");
        var zero = fields.ElementAtOrDefault(4) ?? "0";
        var baseline = scale.Groups["baseline"] is { Success: true } given ? given.Value : zero;
        var storage = Number<int>(format.Groups["format"].Value, $"the format of signal {index}");
        var initial = storage == WfdbSignalFile.Differences ? fields.ElementAtOrDefault(5) ?? zero : "0";
        var signal = new WfdbSignal(
            fields[0],
            storage,
            perFrame,
            Number<int>("0" + format.Groups["skew"].Value, $"the skew of signal {index}"),
            Number<long>("0" + format.Groups["offset"].Value, $"the byte offset of signal {index}"),
            gain == 0 ? DefaultGain : gain,
            Number<int>(baseline, $"the baseline of signal {index}"),
            Number<int>(initial, $"the first value of signal {index}"))
        {
            IsCalibrated = gain != 0,
        };
        var unit = scale.Groups["unit"].Value is { Length: > 0 } named ? named : "mV";
        return new(signal, new FileChannel(fields.Length > 8 ? fields[8].Trim() : "", unit, rateHz * perFrame));
    }

    private static bool IsInFolder(string name) => name.IndexOfAny(['/', '\\', ':', '\0']) < 0 && name != "..";

    private static long Length(string text) => Number<long>(text, "the length") is >= 0 and <= MostFrames and var frames
        ? frames
        : throw new InvalidDataException("its length is negative, or longer than any recording.");

    private static Patient ParsePatient(string comments)
    {
        var holter = HolterComment().Match(comments);
        var age = (AgeComment().Match(comments) is { Success: true } a ? a : holter).Groups;
        var sex = (SexComment().Match(comments) is { Success: true } s ? s : holter).Groups["sex"].Value;
        return new Patient(Fields.AgeYears(age["age"].Value, age["unit"].Value), Fields.SexOf(sex));
    }

    private static T Number<T>(string text, string what)
        where T : System.Numerics.INumber<T> =>
        T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw new InvalidDataException(
                $"{what} is '{text[..Math.Min(text.Length, 20)]}', which is not a valid number.");

    private static void Require(bool condition, string fault)
    {
        if (!condition)
        {
            throw new InvalidDataException(fault);
        }
    }

    [GeneratedRegex(@"^[\w.-]+(/\d+)?\s+\d+(\s|$)")]
    private static partial Regex RecordLine();

    // Its first field is a name, where a table of numbers has a number.
    [GeneratedRegex(@"^(?=\S*[A-Za-z_~])[^\s,;]+\s+\d+(x\d+)?(:\d+)?(\+\d+)?(\s|$)")]
    private static partial Regex PartLine();

    [GeneratedRegex(@"^(?<format>\d+)(x(?<frame>\d+))?(:(?<skew>\d+))?(\+(?<offset>\d+))?$")]
    private static partial Regex FormatField();

    [GeneratedRegex(@"^(?<gain>[^(/]+)(\((?<baseline>[^)]+)\))?(/(?<unit>.*))?$")]
    private static partial Regex GainField();

    // A lone M after the figure is the sex.
    [GeneratedRegex(
        @"(?<!gestational)[#\s]<?age>?([ \t]*[(\[](?<unit>[a-z]+)[)\]])?[:= \t]+>?(?<age>\d+(\.\d+)?)"
        + @"([ \t]*(?<unit>months?|mos?|weeks?|wks?|days?|hours?)\b)?",
        RegexOptions.IgnoreCase)]
    private static partial Regex AgeComment();

    [GeneratedRegex(@"[#\s]<?(sex|gender)>?[:= \t]+(?<sex>[mf])(e?male|ale)?\b", RegexOptions.IgnoreCase)]
    private static partial Regex SexComment();

    // MIT-BIH's first comment, as in "# 69 M 1085 1629 x1".
    [GeneratedRegex(@"^#\s*(?<age>\d+|\?) (?<sex>[MF])\b")]
    private static partial Regex HolterComment();

    private sealed record SignalLine(WfdbSignal Signal, FileChannel Channel);
}
