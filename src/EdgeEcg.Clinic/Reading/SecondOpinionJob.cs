using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Classifying;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Jobs;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Inference;
using EdgeEcg.Signals;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Reading;

/// <summary>Has each new record judged again, by the device's engine with the larger model packs.</summary>
internal sealed partial class SecondOpinionJob(
    ClinicDb db, Studies studies, IChangeSignal changes, ILogger<SecondOpinionJob> log) : IJobHandler
{
    private const string Name = "second-opinion";

    // Opened once for the life of the process, and only when the first record arrives.
    private static readonly Lazy<Pack[]> Packs = new(() => [Open("ensemble"), Open("boosted")]);

    public string Kind => Name;

    public async Task RunAsync(string payload, CancellationToken cancellation)
    {
        if (await db.Records.Include(r => r.Patient).SingleOrDefaultAsync(r => r.Id == payload, cancellation)
            is not { } record || await db.Set<SecondOpinion>().AnyAsync(o => o.RecordId == payload, cancellation))
        {
            return;
        }

        FlaggedRecord flagged;
        try
        {
            flagged = await studies.DecodeAsync(record, cancellation);
        }
        catch (WaveformLostException)
        {
            // The store has logged it, and trying again would not help.
            return;
        }

        var assessments = Judge(flagged, Studies.SubjectOf(record, flagged));
        foreach (var (pack, assessment) in Packs.Value.Zip(assessments))
        {
            if (pack.Fault is { } fault)
            {
                LogNoPack(log, fault);
            }

            db.Add(new SecondOpinion
            {
                RecordId = record.Id,
                SiteId = record.SiteId,
                Pack = pack.Name,
                Model = assessment?.Model ?? "",
                Verdict = assessment?.Verdict.ToString().ToLowerInvariant(),
                PAbnormal = assessment?.PAbnormal,
                Codes = string.Join(' ', assessment?.Findings.Select(finding => finding.Code) ?? []),
            });
        }

        await db.SaveChangesAsync(cancellation);
        changes.Publish(Topics.Records, record.SiteId);
    }

    /// <summary>The window before the judged one, if there is one, lets the beat classes learn the patient.</summary>
    private static Assessment?[] Judge(FlaggedRecord record, Patient patient)
    {
        const int Window = EcgWindow.StandardFrames;
        var (rateHz, montage, stored) = record.Waveform;
        var frames = FrameSources.FromMemory(stored, rateHz, montage).AtRate(SampleClock.RateHz).ReadToEnd();
        var latest = Math.Max(0, frames.Length - Window);
        var judged = Math.Min((int)(record.JudgedFrame / rateHz * SampleClock.RateHz), latest);
        var first = judged >= Window ? judged - Window : judged;
        var end = Math.Min(frames.Length, judged + Window + WindowCutter.LagFrames);
        Assessment?[] assessments = [];
        var source = FrameSources.FromMemory(frames.AsMemory(first..end), SampleClock.RateHz, montage);
        WindowCutter.Run(source, patient, window =>
        {
            if (window.StartSample == judged - first)
            {
                assessments = Array.ConvertAll(Packs.Value, pack => pack.Classifier is { } classifier
                    ? new Assessor(new AssessorOptions { Classifier = classifier }).Assess(window)
                    : null);
            }
        });
        return assessments;
    }

    private static Pack Open(string name)
    {
        string? fault = null;
        var classifier = ModelPacks.TryOpen(name, why => fault = why);
        return new Pack(name, classifier, fault);
    }

    [LoggerMessage(LogLevel.Warning, "A record lacks a second opinion. {Cause}")]
    private static partial void LogNoPack(ILogger log, string cause);

    internal sealed class Intake : IIntakeStep
    {
        public IEnumerable<object> RowsOf(StoredRecord record, FlaggedRecord flagged) =>
            [JobQueue.New(Name, record.Id, urgent: record.Urgency == Urgency.Urgent, record.ReceivedAt)];
    }

    private sealed record Pack(string Name, IEcgClassifier? Classifier, string? Fault);
}
