using EdgeEcg.Analysis;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.QualityExamples;

/// <summary>The training splits of PhysioNet's sets, each in a folder of its own name.</summary>
internal sealed class DataSets(string folder)
{
    /// <summary>De Chazal's DS1.</summary>
    public static readonly int[] MitDbTraining =
        [101, 106, 108, 109, 112, 114, 115, 116, 118, 119, 122, 124, 201, 203, 205, 207, 208, 209, 215, 220, 223, 230];

    public static IEnumerable<int> VfDbTraining => Enumerable.Range(418, 13);

    /// <summary>The 100 Hz records of folds 1 to 8. The fold and the file names end each row of the table.</summary>
    public IEnumerable<string> PtbXlTraining() => PtbXlTraining([""]);

    /// <summary>Those with any of these statements.</summary>
    public IEnumerable<string> PtbXlTraining(string[] statements) =>
        from line in File.ReadLines(Path.Combine(folder, "ptbxl", "ptbxl_database.csv"))
        let cells = line.Split(',')
        where cells.Length > 3 && int.TryParse(cells[^3], out var fold) && fold <= 8
        where statements.Any(statement => statement == "" || line.Contains($"'{statement}'", StringComparison.Ordinal))
        select $"ptbxl/{cells[^2]}";

    public IEnumerable<string> SvDb() => Directory.GetFiles(Path.Combine(folder, "svdb"), "*.hea")
        .Select(path => $"svdb/{Path.GetFileNameWithoutExtension(path)}").Order();

    public Frame[] Frames(string record) => Read(record).Frames;

    public float[][] Channels(string record)
    {
        var (frames, fitted) = Read(record);
        return [.. Enumerable.Range(0, Frame.Channels).Where(fitted.Contains)
            .Select(channel => Array.ConvertAll(frames, frame => frame[channel]))];
    }

    /// <summary>Each labelled rhythm, in frames.</summary>
    public List<(int Start, int End, string Rhythm)> Rhythms(string record)
    {
        using var recording = Recordings.Open(Path.Combine(folder, record + ".hea"));
        var notes = WfdbAnnotations.Read(Path.Combine(folder, record + ".atr")).Where(n => n.Symbol == '+').ToList();
        var scale = SampleClock.RateHz / recording.RateHz;
        return [.. notes.Select((note, i) => (
            (int)(note.Sample * scale),
            (int)((i + 1 < notes.Count ? notes[i + 1].Sample : recording.Length) * scale),
            note.Note.TrimEnd('\0')))];
    }

    /// <summary>Each labelled beat, in frames.</summary>
    public List<(int Frame, char Symbol)> Beats(string record)
    {
        using var recording = Recordings.Open(Path.Combine(folder, record + ".hea"));
        var scale = SampleClock.RateHz / recording.RateHz;
        return [.. WfdbAnnotations.Read(Path.Combine(folder, record + ".atr"))
            .Where(note => note.IsBeat || note.Symbol == '!')
            .Select(note => ((int)(note.Sample * scale), note.Symbol))];
    }

    private (Frame[] Frames, ChannelSet Fitted) Read(string record)
    {
        using var recording = Recordings.Open(Path.Combine(folder, record + ".hea"));
        var source = new RecordingFrames(recording);
        return (source.AtRate(SampleClock.RateHz).ReadToEnd(), source.Montage.Fitted);
    }
}
