using System.Diagnostics;
using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Inference;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor.Doctor;

/// <summary>Checks the model, the disk and the clock.</summary>
internal sealed class HostChecks(MonitorSettings settings)
{
    // A window of 10 s must be judged in well under its own length.
    private const double SlowestWindowS = 5;

    private const long Megabyte = 1_000_000;
    private const long FewestFreeBytes = 50 * Megabyte;
    private const long AmpleFreeBytes = 500 * Megabyte;
    private const double MostClockErrorS = 60;
    private const int EarliestYear = 2025;
    private const string SetClock = "Join a network, and turn time synchronisation on (sudo timedatectl set-ntp true).";

    public Func<string, long> FreeBytes { get; init; } = StateFolder.FreeBytes;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    public Func<bool> IsSynchronised { get; init; } = MachineClock.Of(TimeProvider.System).IsSynchronised;

    /// <summary>Opens the model, and has the whole engine judge a synthetic ECG in atrial fibrillation.</summary>
    public Check Model()
    {
        const string Name = "model";
        const string Remedy = $"Reinstall the package, or set model to {ModelPacks.Default}.";
        string? fault = null;
        var classifier = ModelPacks.TryOpen(settings.Model, warning => fault = warning);
        using var owned = classifier as IDisposable;
        if (classifier is null)
        {
            return fault is null
                ? Check.Warn(Name, "None is set, so the rules judge alone.", $"Set model to {ModelPacks.Default}.")
                : Check.Fail(Name, fault, Remedy);
        }

        var assessor = new Assessor(new() { Classifier = classifier, Rules = settings.Rules });
        var (verdict, seconds) = (Verdict.Unreadable, 0.0);
        var heart = new SyntheticHeart(new HeartSegment(Rhythm.AtrialFibrillation, 10) { Bpm = 125 });
        WindowCutter.Run(heart, default, Judge);
        return verdict != Verdict.Abnormal
            ? Check.Fail(Name, $"{classifier.Id} calls atrial fibrillation {Words.Of(verdict)}.", Remedy)
            : seconds > SlowestWindowS
                ? Check.Warn(
                    Name,
                    $"{classifier.Id} takes {seconds:0.0} s for 10 s of ECG.",
                    "Stop other programs, check that the processor is not throttled, or choose a smaller model.")
                : Check.Pass(Name, $"{classifier.Id} flags a synthetic abnormal ECG, in {1000 * seconds:0} ms.");

        // The first time is spent on compiling.
        void Judge(EcgWindow window)
        {
            verdict = assessor.Assess(window).Verdict;
            var watch = Stopwatch.StartNew();
            _ = assessor.Assess(window);
            seconds = watch.Elapsed.TotalSeconds;
        }
    }

    /// <summary>Writes in the state folder, or the nearest one above it that exists, and leaves nothing.</summary>
    public Check Disk()
    {
        const string Name = "disk";
        var folder = Path.GetFullPath(settings.State);
        while (!Path.Exists(folder) && Path.GetDirectoryName(folder) is { } above)
        {
            folder = above;
        }

        long free;
        try
        {
            var probe = Path.Combine(folder, $"doctor-{Guid.NewGuid():N}");
            using (var file = File.Create(probe, bufferSize: 1, FileOptions.DeleteOnClose))
            {
                file.Write(new byte[4096]);
                file.Flush(flushToDisk: true);
            }

            free = FreeBytes(folder);
        }
        catch (Exception fault) when (StateFolder.IsDiskFault(fault))
        {
            return Check.Fail(
                Name,
                $"The user {Environment.UserName} cannot write in {folder}. {fault.Message}",
                "Give the folder to that user, free some space, or set state to another. A card that has turned "
                + "read-only must be replaced.");
        }

        const string Remedy = "Free some space, or use a larger card. Records wait here while the clinic is away.";
        var detail = $"{folder} can be written, and has {free / Megabyte} MB free.";
        return free < FewestFreeBytes ? Check.Fail(Name, detail, Remedy)
            : free < AmpleFreeBytes ? Check.Warn(Name, detail, Remedy)
            : Check.Pass(Name, detail);
    }

    /// <param name="ahead">Of the clinic's clock, if that answered.</param>
    public Check Clock(TimeSpan? ahead)
    {
        const string Name = "clock";
        var now = Time.GetUtcNow();
        var says = $"It says {now:yyyy-MM-dd HH:mm} UTC";
        return (now.Year, ahead?.TotalSeconds) switch
        {
            ( < EarliestYear, _) => Check.Fail(Name, $"{says}, so it was never set.", SetClock),
            (_, >= -MostClockErrorS and <= MostClockErrorS) => Check.Pass(Name, $"{says}, as the clinic's does."),
            (_, { } seconds) => Check.Fail(
                Name,
                $"{says}, {Math.Abs(seconds):0} s {(seconds > 0 ? "ahead of" : "behind")} the clinic's.",
                $"{SetClock} If this one is right, mend the clinic's."),
            _ when IsSynchronised() => Check.Pass(Name, $"{says}, and a time server keeps it."),
            _ => Check.Warn(Name, $"{says}, but no time server or clinic confirms that.", SetClock),
        };
    }
}
