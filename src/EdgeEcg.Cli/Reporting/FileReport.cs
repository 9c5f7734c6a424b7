using EdgeEcg.Analysis;
using EdgeEcg.Formats;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Flagging.Home;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Reporting;

/// <summary>
/// Analyses a file for its report: a short one as a resting ECG, a long one as the home profile would.
/// </summary>
/// <param name="placement">Null when the user did not say.</param>
internal sealed class FileReport(RecordingJudge judge, Placement? placement)
{
    private const int LongestRestingSeconds = 60;
    private const int MostTrendSteps = 300;

    private static readonly int[] TrendMinutes = [1, 2, 5, 10, 30];

    public Report Make(string path, IRecording recording)
    {
        var settings = new MonitorSettings
        {
            Patient = recording.Patient with { Placement = placement ?? default },
            Detector = judge.Detector,
        };

        DateTimeOffset? start = recording.Start is { Year: >= 1900 and < 9000 } at
            ? new(at.Ticks, TimeSpan.Zero)
            : null;
        var frames = new RecordingFrames(recording).AtRate(SampleClock.RateHz);
        var who = new PatientIdentity { AgeYears = recording.Patient.AgeYears, Sex = recording.Patient.Sex };
        var (name, seconds) = (Path.GetFileName(path), recording.Length / recording.RateHz);

        // Some warnings come only as the samples are read, so they are taken last.
        if (seconds <= LongestRestingSeconds)
        {
            var study = Resting(frames, settings) with { Id = Recordings.NameOf(path), RecordedAt = start };
            return EcgReport.Make(study with { Cautions = recording.Warnings });
        }

        var period = Holter(frames, settings, start, seconds) with { FileName = name, Patient = who };
        return WearReport.Make(period with { Cautions = recording.Warnings });
    }

    /// <summary>The 10 s that a summary shows of a record, so that a hundred take little memory.</summary>
    private static EcgStudy Strip(FlaggedRecord record)
    {
        var from = record.JudgedFrame;
        var to = Math.Min(record.Waveform.Frames.Length, from + EcgWindow.StandardFrames);
        return EcgStudy.Of(record) with
        {
            Waveform = record.Waveform with { Frames = record.Waveform.Frames[from..to] },
            RecordedAt = record.RecordedAt.AddSeconds(SampleClock.Seconds(from)),
            JudgedFrame = 0,
            Beats =
            [
                .. record.Beats.Where(beat => beat.Frame >= from && beat.Frame < to)
                    .Select(beat => beat with { Frame = beat.Frame - from }),
            ],
        };
    }

    private EcgStudy Resting(IFrameSource source, MonitorSettings settings)
    {
        var (frames, tape, verdict) = (source.ReadToEnd(), new Tape(source.Montage), new RecordingVerdict());
        var cutter = new WindowCutter(
            source.Montage, settings.Patient, one =>
                verdict.Add(one, judge.Assessor.Assess(one)), tape.Add, judge.Detector);
        tape.Add(frames, Electrodes.None);
        cutter.Push(frames);
        cutter.Complete();
        var worst = new JudgedWindow(new(verdict.WorstStartSample, frames.Length), [], verdict.Worst!);
        var record = new RecordMaker(tape, settings, _ => DateTimeOffset.UnixEpoch)
            .Make(new Flag(Kinds.Morphology, Urgency.Routine, new(0, frames.Length), worst, ""), frames.Length);
        return EcgStudy.Of(record) with
        {
            Kind = null,
            Placement = placement,
            Reasons = verdict.Worst!.Reasons,
            TimeZone = FileClocks.OfRecorder,
        };
    }

    private WearPeriod Holter(IFrameSource source, MonitorSettings settings, DateTimeOffset? start, double seconds)
    {
        var wear = new Wear(source.Montage, settings, judge.Assessor, start);
        var (episodes, strips, shown) = (new List<EpisodeAccount>(), new List<EcgStudy>(), new HashSet<string?>());

        // The last clause of a reason says why it was sent or not, which does not apply to a file.
        wear.Board.EpisodeEnded += one => episodes.Add(one with { Reason = one.Reason[..one.Reason.LastIndexOf(';')] });
        var minutes = TrendMinutes.FirstOrDefault(step => seconds / 60 / step <= MostTrendSteps, 60);
        var trend = new TrendTally(0, Stretch.Frames(60 * minutes));
        wear.Board.WindowJudged += trend.Add;
        wear.Board.RecordMade += record =>
        {
            // An alarm's sequel adds nothing here. When room is short, routine strips go first.
            if (shown.Add(record.EpisodeId) || record.Urgency == Urgency.Urgent)
            {
                strips.Add(Strip(record));
            }

            if (strips.Count > WearReport.MostStrips)
            {
                strips.Remove(strips.FindLast(strip => !strip.Urgent) ?? strips[^1]);
            }
        };
        source.Feed(block => wear.Pipeline.Push(block));
        wear.Pipeline.Complete();
        wear.Episodes.FindAll(episode => episode.Kind == Kinds.Af).ForEach(episode => trend.AddAf(episode.Stretch));
        return new WearPeriod
        {
            Trend = new(minutes, trend.Steps),
            Summaries = wear.Days,
            Episodes = [.. episodes.OrderBy(episode => episode.Start)],
            Strips = strips,
            TimeZone = start is null ? FileClocks.Elapsed : FileClocks.OfRecorder,
        };
    }
}
