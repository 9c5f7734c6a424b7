using BenchmarkDotNet.Attributes;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Analysis.Detection;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Monitor.Storing.Ring;
using EdgeEcg.Signals;
using EdgeEcg.Signals.Filters;

namespace EdgeEcg.Benchmarks;

/// <summary>The stages that every frame passes. Each goes on with one endless stream, 10 s for an operation.</summary>
public class StreamStages : IDisposable
{
    private readonly Frame[] _second = new Frame[SampleClock.RateHz];
    private readonly EmulatedFrontEnd _chip = new(new Loop(), EmulationOptions.MaxSpeed);
    private readonly DiagnosticFilter _filter = new(SampleClock.RateHz, EcgWindow.StandardFrames);
    private readonly BeatFinder _detector = new(Montage.TwelveLead, _ => { }, QrsDetectors.Default, classifier: null);
    private readonly BeatFinder _classifier = new(Montage.TwelveLead, _ => { });
    private readonly WindowCutter _cutter = new(Montage.TwelveLead, default, _ => { });
    private readonly WindowCutter _watchedCutter =
        new(Montage.TwelveLead, default, _ => { }, watch: new(Montage.TwelveLead, AlarmLimits.Default, _ => { }));

    private readonly MemoryStream _block = new();

    [GlobalSetup(Target = nameof(EmulatedChipAndBinding))]
    public void StartChip() => _chip.Start();

    [Benchmark(OperationsPerInvoke = Ecg.Windows)]
    public void EmulatedChipAndBinding()
    {
        for (var left = Ecg.Minute.Length; left > 0;)
        {
            left -= _chip.Read(_second.AsSpan(0, Math.Min(left, _second.Length))).Count;
        }
    }

    [Benchmark(OperationsPerInvoke = Ecg.Windows)]
    public void Filters() => _filter.Process(Ecg.Minute);

    [Benchmark(OperationsPerInvoke = Ecg.Windows)]
    public void Detector() => _detector.Push(Ecg.Minute);

    [Benchmark(OperationsPerInvoke = Ecg.Windows)]
    public void DetectorAndClasses() => _classifier.Push(Ecg.Minute);

    [Benchmark(OperationsPerInvoke = Ecg.Windows)]
    public void FiltersBeatsAndWindows() => _cutter.Push(Ecg.Minute);

    [Benchmark(OperationsPerInvoke = Ecg.Windows)]
    public void ThoseAndUrgentRhythms() => _watchedCutter.Push(Ecg.Minute);

    [Benchmark(OperationsPerInvoke = Ecg.Windows)]
    public void PackingForTheRing()
    {
        _block.SetLength(0);
        RingCodec.Encode(Montage.TwelveLead, Ecg.Minute, _block);
    }

    public void Dispose()
    {
        _chip.Dispose();
        _block.Dispose();
        GC.SuppressFinalize(this);
    }

    private sealed class Loop : IFrameSource
    {
        private int _next;

        public Montage Montage => Montage.TwelveLead;

        public double RateHz => SampleClock.RateHz;

        public int Read(Span<Frame> frames)
        {
            var count = Math.Min(frames.Length, Ecg.Minute.Length - _next);
            Ecg.Minute.AsSpan(_next, count).CopyTo(frames);
            _next = (_next + count) % Ecg.Minute.Length;
            return count;
        }
    }
}
