using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Fuzzing;

/// <summary>A recording's files. The first is the one that is opened.</summary>
internal sealed record FileExample(params (string Name, byte[] Bytes)[] Files)
{
    public static FileExample Of(string path) =>
        new([.. Recordings.FilesOf(path).Prepend(path).Where(File.Exists).DistinctBy(Path.GetFileName)
            .Select(file => (Path.GetFileName(file), File.ReadAllBytes(file)))]);

    /// <summary>Saves the files, one of them damaged, and returns the path of the first.</summary>
    public string SaveDamaged(Mutator mutator, string folder)
    {
        var damaged = mutator.OneIn(2) ? Files[0].Name : mutator.Pick(Files).Name;
        foreach (var (name, bytes) in Files)
        {
            File.WriteAllBytes(Path.Combine(folder, name), name == damaged ? mutator.Damage(bytes) : bytes);
        }

        return Path.Combine(folder, Files[0].Name);
    }
}

/// <summary>
/// The readers of ECG files. Each must refuse a file with a message, or give as many finite or missing samples as it
/// promised, which can then be analysed and converted.
/// </summary>
internal sealed class FileTarget(IReadOnlyList<FileExample> examples) : IFuzzTarget
{
    // Gaps take no room, so a small file may hold days.
    private const int LongestReadValues = 1 << 21;
    private const int LongestUsedSeconds = 60;

    private static readonly ReadOptions[] Flags =
    [
        ReadOptions.None, ReadOptions.None, new() { RateHz = 250, MicrovoltsPerUnit = 1 },
        new() { RateHz = 500, MicrovoltsPerUnit = 1000, Leads = ["II", ReadOptions.LeftOut, "V1"] },
    ];

    public bool Try(Mutator mutator, string folder)
    {
        var (path, flags) = (mutator.Pick(examples).SaveDamaged(mutator, folder), mutator.Pick(Flags));
        Recordings.Find(folder);
        try
        {
            if (!ReadThrough(Open()))
            {
                return true;
            }
        }
        catch (Exception fault) when (fault is InvalidDataException or FileNotFoundException)
        {
            return false;
        }

        if (mutator.OneIn(4))
        {
            using var judge = new RecordingJudge(new AssessorOptions(), QrsDetectors.Default);
            using var recording = Open();
            JsonLine.Of(AssessmentPrinter.Json("fuzz", judge.Judge(recording)));
        }

        if (mutator.OneIn(4))
        {
            Convert(Open, mutator.Pick(ExportFormat.All), folder);
        }

        return true;

        IRecording Open() => Recordings.Open(path, flags);
    }

    /// <summary>False for one that is too long to go on with.</summary>
    private static bool ReadThrough(IRecording opened)
    {
        using var recording = opened;
        var (width, read) = (recording.ChannelNames.Count, 0L);
        var block = new float[1000 * width];
        while (read * width < LongestReadValues && recording.Read(block) is > 0 and var count)
        {
            Fuzzer.Expect(!block.Take(count * width).Any(float.IsInfinity), "A sample is infinite.");
            read += count;
        }

        var isWhole = read * width < LongestReadValues;
        Fuzzer.Expect(!isWhole || read == recording.Length, $"It gave {read} of {recording.Length} samples.");
        return isWhole && read > 0 && read < LongestUsedSeconds * recording.RateHz;
    }

    private static void Convert(Func<IRecording> open, ExportFormat format, string folder)
    {
        var path = Path.Combine(folder, $"converted{format.Extension}");
        try
        {
            format.Save(open, path);
        }
        catch (InvalidDataException)
        {
            // The format cannot hold it, and said so.
            return;
        }

        if (format.Extension != ".json")
        {
            // One row has no step of time from which to tell its rate.
            using var original = open();
            ReadThrough(Recordings.Open(path, new() { RateHz = original.RateHz }));
        }
    }
}

/// <summary>WFDB's annotation files, which <c>evaluate</c> reads.</summary>
internal sealed class AnnotationTarget : IFuzzTarget
{
    // Beats, a rhythm's note and a long step.
    private readonly FileExample _example =
        new(("ecg.atr", Convert.FromHexString("1204007005FC2841464942002C1500EC0100A08600040000")));

    public bool Try(Mutator mutator, string folder)
    {
        try
        {
            WfdbAnnotations.Read(_example.SaveDamaged(mutator, folder));
            return true;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }
}
