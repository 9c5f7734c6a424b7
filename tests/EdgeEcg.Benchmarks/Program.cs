using System.Globalization;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using EdgeEcg.Benchmarks;
using EdgeEcg.Benchmarks.RealTime;
using Perfolizer.Horology;

// docs/performance.md says how to run these, and has their figures.
if (args is [RealTimeRun.BareLoop, var length])
{
    Console.WriteLine(KernelTimer.MissedByBareLoop(int.Parse(length, CultureInfo.InvariantCulture)));
    return 0;
}

if (args is ["real-time", .. var rest])
{
    if (OperatingSystem.IsLinux() && rest is [var text]
        && int.TryParse(text, CultureInfo.InvariantCulture, out var seconds) && seconds is >= 20 and <= 3600)
    {
        await RealTimeRun.RunAsync(seconds);
        return 0;
    }

    Console.Error.WriteLine("Give the seconds to run, from 20 to 3600: real-time 600. It needs Linux.");
    return 2;
}

// Many short iterations, so that the fastest is one that nothing disturbed. They run in this process, and so with
// the product's runtime settings.
var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance)
    .WithIterationTime(TimeInterval.FromMilliseconds(100)).WithWarmupCount(15).WithIterationCount(20);
var config = DefaultConfig.Instance.AddJob(job.AsDefault()).AddDiagnoser(new MemoryDiagnoser(new(false)))
    .AddColumn(BenchmarkDotNet.Columns.StatisticColumn.Min)
    .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "results"));
var summaries = BenchmarkSwitcher.FromAssembly(typeof(Ecg).Assembly).Run(args is [] ? ["--filter", "*"] : args, config);
return summaries.Any(summary => summary.HasCriticalValidationErrors || !summary.Reports.All(report => report.Success))
    ? 1
    : 0;
