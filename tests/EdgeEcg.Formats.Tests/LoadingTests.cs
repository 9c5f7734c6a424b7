using System.Reflection;
using System.Runtime.Loader;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Reports;

namespace EdgeEcg.Formats.Tests;

/// <summary>The monitor shares this assembly, and has no memory to spare for what only reports need.</summary>
public sealed class LoadingTests
{
    [Fact]
    public void Charts_load_neither_Skia_nor_HarfBuzz_nor_Firely()
    {
        var context = new FreshContext();
        var tests = context.LoadFromAssemblyPath(typeof(LoadingTests).Assembly.Location).GetType(GetType().FullName!)!;

        tests.GetMethod(nameof(DrawCharts), BindingFlags.NonPublic | BindingFlags.Static)!.Invoke(null, null);
        Assert.DoesNotMatch("Skia|HarfBuzz|Fhir", string.Join(' ', context.Asked));

        tests.GetMethod(nameof(DrawReport), BindingFlags.NonPublic | BindingFlags.Static)!.Invoke(null, null);
        Assert.Contains("SkiaSharp", context.Asked);
    }

    private static string DrawCharts()
    {
        var (waveform, beats) = SampleEcg.Sinus(10);
        var chart = new EcgChart(waveform, beats);
        return chart.TwelveLead() + chart.MedianBeats() + new TrendCharts([Samples.Day(0)]).HeartRate();
    }

    private static byte[] DrawReport() => EcgReport.Make(Samples.Study(1)).ToBytes(ReportFormat.Pdf);

    private sealed class FreshContext : AssemblyLoadContext
    {
        public List<string> Asked { get; } = [];

        protected override Assembly? Load(AssemblyName name)
        {
            Asked.Add(name.Name!);
            return name.Name == "EdgeEcg.Formats" ? LoadFromAssemblyPath(typeof(EcgChart).Assembly.Location) : null;
        }
    }
}
