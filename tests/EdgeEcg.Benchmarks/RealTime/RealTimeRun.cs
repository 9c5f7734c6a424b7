using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using EdgeEcg.Analysis;
using EdgeEcg.Devices;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;
using EdgeEcg.Signals;

namespace EdgeEcg.Benchmarks.RealTime;

/// <summary>
/// What a replay hides: the whole monitor in real time, while another program keeps a core busy and the clinic takes
/// connections but never answers.
/// </summary>
internal static class RealTimeRun
{
    /// <summary>The command of the process that shows what the machine itself loses.</summary>
    public const string BareLoop = "bare-loop";

    public static async Task RunAsync(int seconds)
    {
        var state = Directory.CreateTempSubdirectory("edge-ecg-real-time-");
        using var clinic = new TcpListener(IPAddress.Loopback, 0);
        clinic.Start();

        // It ends with this process, however that ends.
        using var busy = Process.Start("sh", ["-c", $"while kill -0 {Environment.ProcessId} 2>&-; do :; done"]);
        var self = new ProcessStartInfo(Environment.ProcessPath!, [BareLoop, $"{seconds}"]);
        self.RedirectStandardOutput = true;
        using var bare = Process.Start(self)!;
        try
        {
            await MeasureAsync(seconds, new MonitorSettings
            {
                State = state.FullName,
                Server = ServerAddress.Parse($"http://{clinic.LocalEndpoint}"),
                Token = DeviceToken.Parse("benchmark"),
            });
            Console.Write($"  by a bare loop        {await bare.StandardOutput.ReadToEndAsync()}");
        }
        finally
        {
            bare.Kill();
            busy.Kill();
            state.Delete(recursive: true);
        }
    }

    private static async Task MeasureAsync(int seconds, MonitorSettings settings)
    {
        var log = new ReadLog((seconds + 60) * Ads1298.RateHz);
        using var board = new WallClockBoard(Patient(seconds + 60), settings.Ads1298, log);
        var frontEnd = new LiveFrontEnd(new Ads1298Link(settings.Ads1298, new SystemClock(), board.Open, claim: board));
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
        var running = new MonitorHost(settings, () => frontEnd, new Observer()).RunAsync(stop.Token);

        // Costs are those of the second half, when the code has been compiled. Delays and losses are of the whole.
        await Task.WhenAny(running, Task.Delay(TimeSpan.FromSeconds(seconds / 2.0)));
        var (before, lostBefore) = (Usage.Now(), log.Overwritten);
        await Task.WhenAny(running, Task.Delay(TimeSpan.FromSeconds((seconds / 2.0) - 1)));
        var after = Usage.Now();
        var summary = await running;
        var (spanS, delaysMs) = (after.WallS - before.WallS, log.DelaysMs());
        Console.WriteLine($"""
            signal                  {summary.SignalSeconds:0} s, {summary.Flagged} flagged, {summary.Waiting} unsent
            load average            {File.ReadAllText("/proc/loadavg")[..^1]} on {Environment.ProcessorCount} cores
            real-time priority      {frontEnd.HasRealTimePriority}
            CPU, share of one core  {100 * (after.CpuS - before.CpuS) / spanS:0.00} %
            wake-ups a second       {(after.WakeUps - before.WakeUps) / spanS:0}
            allocated a second      {(after.Bytes - before.Bytes) / spanS / 1000:0} kB
            DRDY to read, ms        median {At(0.5):0.000}, 99.9 % {At(0.999):0.000}, worst {delaysMs[^1]:0.000}
            collections             {log.Collections}, the longest pause {log.LongestPause.TotalMilliseconds:0.00} ms
            peak memory             {Process.GetCurrentProcess().PeakWorkingSet64 >> 20} MiB
            samples lost            {log.Overwritten}, of which the monitor counted {summary.SamplesLost}
              in those pauses       {log.OverwrittenInPauses}
              in the second half    {log.Overwritten - lostBefore}
            """);

        float At(double share) => delaysMs[(int)(share * delaysMs.Length)];
    }

    // Drawn beforehand, since the reading thread would otherwise pay for it. Each tachycardia is a record to send.
    private static IFrameSource Patient(int seconds)
    {
        HeartSegment[] script = [new(Rhythm.Sinus, 30), new(Rhythm.VentricularTachycardia, 12), new(Rhythm.Sinus, 138)];
        var (heart, frames) = (new SyntheticHeart(script, repeat: true), new Frame[seconds * SampleClock.RateHz]);
        for (var drawn = 0; drawn < frames.Length;)
        {
            drawn += heart.Read(frames.AsSpan(drawn));
        }

        return Ecg.Source(frames);
    }

    private sealed record Usage(double WallS, double CpuS, long WakeUps, long Bytes)
    {
        private const int ThisProcess = 0;

        // In a struct rusage: how often a thread went to sleep, and so was woken again.
        private const int VoluntarySwitchesAt = 16;

        public static Usage Now()
        {
            var usage = new long[18];
            _ = GetUsage(ThisProcess, usage);
            return new(
                KernelTimer.NowS,
                Environment.CpuUsage.TotalTime.TotalSeconds,
                usage[VoluntarySwitchesAt],
                GC.GetTotalAllocatedBytes());
        }

        [DllImport("libc", EntryPoint = "getrusage")]
        private static extern int GetUsage(int who, [Out] long[] usage);
    }

    private sealed class Observer : IMonitorObserver
    {
        public void Warn(string message) => Console.Error.WriteLine(message);

        public void OnStarted() => Warn("The monitor is running.");

        public void OnFlagged(FlaggedRecord record) => Warn($"Flagged: {record.Kind}.");

        public void OnWindow(JudgedWindow window)
        {
        }

        public void OnEpisode(Episode episode)
        {
        }

        public void OnDelivered(OutboxEntry entry)
        {
        }
    }
}
