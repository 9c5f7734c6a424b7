using System.Runtime.Intrinsics;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;
using static EdgeEcg.Monitor.Tests.Hearts;

namespace EdgeEcg.Monitor.Tests;

public class PipelineTests
{
    private readonly Listener _heard = new();
    private readonly DateTimeOffset _now = new(2026, 3, 1, 8, 0, 0, TimeSpan.Zero);

    [Theory]
    [InlineData(4, 1, 1)]
    [InlineData(10, 1, 1)]
    [InlineData(20.2, 2, 2)]
    [InlineData(25.6, 2, 3)]
    public void The_summary_counts_whole_windows_though_the_tail_is_judged_too(double seconds, int counted, int judged)
    {
        var summary = Run(Frames(Sinus(seconds)));

        Assert.Equal(seconds, summary.SignalSeconds);
        Assert.Equal((counted, judged), (summary.Normal + summary.Abnormal + summary.Unreadable, _heard.Windows.Count));
    }

    [Fact]
    public void Fibrillation_that_fills_a_short_stream_is_still_flagged()
    {
        var summary = Run(Frames(Fibrillation(19.5)));

        Assert.Equal((0, 1), (summary.Normal, summary.Abnormal));
        Assert.Equal(19.5, Assert.Single(_heard.Flagged).EndSeconds);
    }

    [Theory]
    [InlineData(Verdict.Normal, Verdict.Unreadable, 0, 0, 1)]
    [InlineData(Verdict.Unreadable, Verdict.Normal, 0, 0, 1)]
    [InlineData(Verdict.Unreadable, Verdict.Abnormal, 0, 1, 0)]
    [InlineData(Verdict.Abnormal, Verdict.Unreadable, 0, 1, 0)]
    [InlineData(Verdict.Normal, Verdict.Normal, 1, 0, 0)]
    public void A_remainder_counts_with_the_window_it_overlaps_as_the_worse_of_the_two(
        Verdict whole, Verdict remainder, int normal, int abnormal, int unreadable)
    {
        var summary = Run(
            Frames(Sinus(14)),
            assess: window => Examples.Normal with { Verdict = window.StartSample == 0 ? whole : remainder });

        Assert.Equal((normal, abnormal, unreadable), (summary.Normal, summary.Abnormal, summary.Unreadable));
    }

    [Fact]
    public void A_record_holds_the_samples_as_acquired_with_their_beats_and_times()
    {
        var frames = Array.ConvertAll(
            Frames(Sinus(70), Fibrillation(34)), frame => new Frame(frame.Microvolts + Vector256.Create(300_000f)));
        frames[31_000] = Frame.Missing;

        Run(frames, new MonitorSettings { Patient = new Patient(71, Sex.Female) });

        var record = _heard.Flagged.First();
        Assert.Equal(
            (60, 100, 103, 15_000),
            (record.StartSeconds, record.EndSeconds, record.RaisedSeconds, record.JudgedFrame));
        Assert.Equal(_now.AddSeconds(-43), record.RecordedAt);
        Assert.Equal(
            (71, Sex.Female, "home", "abnormal"), (record.AgeYears, record.Sex, record.Profile, record.Verdict));
        Assert.Equal(frames[30_000..50_000], record.Waveform.Frames);
        Assert.Equal(_heard.Windows.Skip(6).Take(4).Sum(window => window.Beats.Count), record.Beats.Count);
        Assert.All(record.Beats, beat => Assert.True(record.Waveform.Frames[beat.Frame][Lead.II] > 300_300));
    }

    [Fact]
    public void The_clinic_profile_still_has_an_abnormal_start_after_minutes_of_normal_ecg()
    {
        var frames = Frames(Fibrillation(9), Sinus(141));

        Run(frames, new MonitorSettings { Profile = Profile.Clinic });

        Assert.Equal(frames[..5000], Assert.Single(_heard.Flagged).Waveform.Frames);
    }

    [Fact]
    public void The_clinic_profile_sends_a_recording_of_a_full_minute_whole()
    {
        var frames = Frames(Fibrillation(9), Sinus(51));

        Run(frames, new MonitorSettings { Profile = Profile.Clinic });

        Assert.Equal(frames, Assert.Single(_heard.Flagged).Waveform.Frames);
    }

    [Fact]
    public void Loose_electrodes_are_unreadable_and_raise_no_alarm()
    {
        var summary = Run(new Frame[15_000], off: Electrodes.RA);

        Assert.Equal((0, 0, 3), (summary.Normal, summary.Abnormal, summary.Unreadable));
        Assert.Empty(_heard.Flagged);
    }

    [Fact]
    public void A_window_on_which_the_analysis_crashes_is_unreadable_and_the_next_is_judged()
    {
        var summary = Run(
            Frames(Sinus(20)),
            assess: window => window.StartSample > 0 ? Examples.Normal : throw new ArgumentException("out of order"));

        Assert.Equal((1, 1), (summary.Unreadable, summary.Normal));
        Assert.Contains("out of order", _heard.Windows.First().Assessment.Reasons[0]);
    }

    private MonitorSummary Run(
        Frame[] frames,
        MonitorSettings? settings = null,
        Electrodes off = default,
        Func<EcgWindow, Assessment>? assess = null)
    {
        assess ??= new Assessor(new AssessorOptions()).Assess;
        var board = new Switchboard(settings ?? new(), Montage.TwelveLead, TimeProvider.System, _heard.Warn)
        {
            Assess = assess,
            TimeAt = _ => _now,
        };
        board.RecordMade += Keep;
        var pipeline = new Pipeline(board, _heard);
        pipeline.Push(frames, off);
        pipeline.Complete();
        return pipeline.Summary;

        void Keep(FlaggedRecord record)
        {
            Assert.Equal(record.Id, FlaggedRecordCodec.Decode(FlaggedRecordCodec.Encode(record)).Id);
            _heard.OnFlagged(record);
        }
    }
}
